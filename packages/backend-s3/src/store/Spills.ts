import { forkDetach } from "#effect"
import type { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { BucketSnapshot } from "./BucketSnapshot.js"
import { flushTails, isAboutToSpill, writerOf } from "./prepareCommit.js"
import type { SegmentWriter } from "./SegmentWriter.js"

type Spill = Fiber.Fiber<SegmentWriter | undefined>

/**
 * Uploads a key's tails as a segment in the background between two commits, so that the second need not wait for that.
 * The upload is the one that the second commit would begin with, so gc is as safe beside it.
 */
export class Spills {
  /** The snapshots that commits have returned, each with its upload if one was started. */
  private readonly written = new WeakMap<BucketSnapshot, Spill | undefined>()
  private readonly running = new Set<Spill>()

  /** Takes the writer whose tails were uploaded for `base`, if one was started. */
  take(base: BucketSnapshot): Effect.Effect<SegmentWriter | undefined> {
    return Effect.suspend(() => {
      const spill = this.written.get(base)
      if (!spill) return Effect.succeed(undefined)
      this.written.set(base, undefined)
      // An interrupted upload gives nothing.
      return Effect.map(Fiber.await(spill), (exit) => (Exit.isSuccess(exit) ? exit.value : undefined))
    })
  }

  /** Starts an upload after a second commit in a row, since a third is then likely. */
  after(base: BucketSnapshot, edits: ReadonlyArray<Edit<unknown>>, next: BucketSnapshot): Effect.Effect<void> {
    this.written.set(next, undefined)
    if (!this.written.has(base) || !isAboutToSpill(next, edits)) return Effect.void
    const writer = writerOf(next)
    // The first commit to a root that has segments would wait for this answer.
    const probe = Effect.ignore(next.bucket.server.matchesAbsence(next.key))
    const upload = Effect.match(Effect.all([flushTails(next, writer), probe], { concurrency: 2 }), {
      onSuccess: () => writer,
      onFailure: () => undefined
    })
    return Effect.map(forkDetach(Effect.interruptible(upload)), (spill) => {
      this.written.set(next, spill)
      this.running.add(spill)
      spill.addObserver(() => this.running.delete(spill))
    })
  }

  readonly stop: Effect.Effect<void> = Effect.suspend(() =>
    Effect.forEach([...this.running], (spill) => Fiber.interrupt(spill), { discard: true })
  )
}
