/** `#effect/Result` on Effect 3, where a result is an `Either`. */
import type * as Either from "effect/Either"

export {
  type Either as Result,
  flatMap,
  flip,
  getOrThrow,
  getOrThrowWith,
  getOrUndefined,
  isLeft as isFailure,
  isRight as isSuccess,
  left as fail,
  map,
  mapLeft as mapError,
  right as succeed
} from "effect/Either"

export const successOf = <A>(result: Either.Right<unknown, A>): A => result.right

export const failureOf = <E>(result: Either.Left<E, unknown>): E => result.left
