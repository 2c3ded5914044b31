/** `#effect/Result` on Effect 4. A result is no effect here, so `fromResult` of `#effect` makes one. */
import type { Failure, Success } from "effect/Result"

export {
  fail,
  flatMap,
  flip,
  getOrThrow,
  getOrThrowWith,
  getOrUndefined,
  isFailure,
  isSuccess,
  map,
  mapError,
  type Result,
  succeed
} from "effect/Result"

export const successOf = <A>(result: Success<A, unknown>): A => result.success

export const failureOf = <E>(result: Failure<unknown, E>): E => result.failure
