import { fromResult, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { StaleSnapshot } from "@revlog/core"
import { backOff } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { PreconditionFailed, type ReadRepositoryError } from "../../RepositoryError.js"
import { type Reader, unlessStripped } from "../history/Reader.js"

/** Works a write out from the latest history until its preconditions hold. `isFinal` tells those of the caller. */
export const untilUnchanged = Effect.fnUntraced(function* <A, E, R>(
  reader: Reader,
  attempt: Effect.Effect<A, E, R>,
  isFinal: (error: PreconditionFailed) => boolean = () => false
): Effect.fn.Return<A, E | ReadRepositoryError, R> {
  for (let retries = 1; ; yield* backOff(retries++)) {
    const latest = Effect.andThen(reader.refresh, reader.visibility)
    const result = yield* resultOf(Effect.flatMap(latest, ({ graph }) => unlessStripped(reader, graph, attempt)))
    const error = Result.isFailure(result) ? Result.failureOf(result) : undefined
    const hasLost = error instanceof StaleSnapshot || (error instanceof PreconditionFailed && !isFinal(error))
    if (!hasLost) return yield* fromResult(result)
  }
})
