/** Runs plain functions over revlogs, and fetches for all of them at once what they turn out to need. */
import * as Effect from "effect/Effect"
import type { ReadError, WriteError } from "../RevlogError.js"
import { failWith, writeErrors } from "./errors.js"
import { timeSliceExpired, yieldToEventLoop } from "./eventLoop.js"
import { forEachPooled } from "./forEachPooled.js"

/** Thrown by a `LoadedRevlog` that needs bytes, an engine or a pause. The function that called it is then run again. */
export class PendingCall {
  constructor(
    readonly resume: Effect.Effect<void, ReadError>,
    /** Frees what has been fetched, once that function has returned. */
    readonly release: () => void
  ) {}
}

const resumedAtOnce = 32

/**
 * Maps `work` over `items`. It may run again for an item, so it must be idempotent. What it throws is a failure if
 * `isError` accepts it, and a defect otherwise.
 */
export const mapPlain = Effect.fnUntraced(function* <I, A, E>(
  items: ReadonlyArray<I>,
  work: (item: I) => A,
  isError: (thrown: unknown) => thrown is E
): Effect.fn.Return<Array<A>, E | WriteError> {
  const [results, pending] = [new Array<A>(items.length), new Map<number, Array<PendingCall>>()]
  for (let left = [...items.keys()]; left.length > 0;) {
    const resumes: Array<PendingCall["resume"]> = []
    for (const at of left) {
      if (timeSliceExpired()) yield* yieldToEventLoop
      try {
        results[at] = work(items[at]!)
        for (const { release } of pending.get(at) ?? []) release()
        pending.delete(at)
      } catch (thrown) {
        if (!(thrown instanceof PendingCall))
          return yield* isError(thrown) ? Effect.fail(thrown) : failWith(writeErrors, thrown)
        pending.set(at, [...(pending.get(at) ?? []), thrown])
        resumes.push(thrown.resume)
      }
    }
    if (resumes.length > 0) yield* forEachPooled(resumes, resumedAtOnce, (resume) => resume)
    left = [...pending.keys()]
  }
  return results
})
