/** Runs plain functions over revlogs, and fetches for all of them at once what they turn out to need. */
import * as Effect from "effect/Effect"
import type { ReadError, WriteError } from "../RevlogError.js"
import { raise, writeErrors } from "./errors.js"
import { giveWay, hasHadItsTurn } from "./eventLoop.js"

/** Thrown by a `LoadedRevlog` that needs bytes, an engine or a pause. The function that called it is run again. */
export class Suspension {
  constructor(
    readonly resume: Effect.Effect<void, ReadError>,
    /** Frees what has been fetched, once that function has returned. */
    readonly release: () => void
  ) {}
}

const resumedAtOnce = 32

/**
 * `work` may be run again for an item, so it must change nothing that a second run would trip over. What it throws
 * fails the whole, if `isError` accepts that, and is a defect otherwise.
 */
export const mapPlain = Effect.fnUntraced(function* <I, A, E>(
  items: ReadonlyArray<I>,
  work: (item: I) => A,
  isError: (thrown: unknown) => thrown is E
): Effect.fn.Return<Array<A>, E | WriteError> {
  const [results, suspensions] = [new Array<A>(items.length), new Map<number, Array<Suspension>>()]
  for (let left = [...items.keys()]; left.length > 0;) {
    const resumes: Array<Suspension["resume"]> = []
    for (const at of left) {
      if (hasHadItsTurn()) yield* giveWay
      try {
        results[at] = work(items[at]!)
        for (const { release } of suspensions.get(at) ?? []) release()
        suspensions.delete(at)
      } catch (thrown) {
        if (!(thrown instanceof Suspension))
          return yield* isError(thrown) ? Effect.fail(thrown) : raise(writeErrors, thrown)
        suspensions.set(at, [...(suspensions.get(at) ?? []), thrown])
        resumes.push(thrown.resume)
      }
    }
    yield* resumes.length > 1
      ? Effect.all(resumes, { concurrency: resumedAtOnce, discard: true })
      : (resumes[0] ?? Effect.void)
    left = [...suspensions.keys()]
  }
  return results
})
