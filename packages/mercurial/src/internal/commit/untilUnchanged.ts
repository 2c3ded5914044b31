import { fromResult, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { backOff } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { PreconditionFailed, type ReadRepositoryError } from "../../RepositoryError.js"
import type { Reader } from "../history/Reader.js"

/** Works a write out from the latest history until its preconditions hold. `isFinal` tells those of the caller. */
export const untilUnchanged = Effect.fnUntraced(function* <A, E, R>(
  reader: Reader,
  attempt: Effect.Effect<A, E, R>,
  isFinal: (error: PreconditionFailed) => boolean = () => false
): Effect.fn.Return<A, E | ReadRepositoryError, R> {
  for (let retries = 1; ; yield* backOff(retries++)) {
    const result = yield* resultOf(Effect.andThen(reader.refresh, attempt))
    const error = Result.isFailure(result) ? Result.failureOf(result) : undefined
    if (!(error instanceof PreconditionFailed) || isFinal(error)) return yield* fromResult(result)
  }
})
