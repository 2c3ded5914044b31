import { callback, fiberLocal } from "#effect"
import * as Effect from "effect/Effect"
import { InvalidArgument } from "../RevlogError.js"

interface Holder {
  /** The mutexes that this holder's work is waiting for. */
  readonly waitsFor: Array<WriteMutex>
  wake?: () => void
}

/** The locks that the current fiber holds, or inherits from the fiber that forked it. */
const enclosingLocks = fiberLocal<ReadonlyArray<Holder>>("enclosingTurns", [])

const NESTED = "inside a transaction, write through the transaction and not through the revlog"
const CROSSED = "a transaction on it is waiting for the one that this call is inside; nest transactions in one order"

/** A FIFO mutex for the changes of one handle. It fails with `InvalidArgument` where waiting would deadlock. */
export class WriteMutex {
  private readonly queue: Array<Holder> = []

  constructor(private readonly key: string) {}

  /** Runs `work` while holding the mutex. */
  withLock<A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E | InvalidArgument, R> {
    const join = Effect.sync((): Holder => this.queue[this.queue.push({ waitsFor: [] }) - 1]!)
    const use = (holder: Holder) => {
      const locked = enclosingLocks.within(work, (holders) => [...holders, holder])
      if (this.queue[0] === holder) return locked
      const wait = callback<void>((resume) => {
        holder.wake = () => resume(Effect.void)
        if (this.queue[0] === holder) holder.wake()
      })
      return Effect.flatMap(wait, () => locked)
    }
    const leave = (holder: Holder) =>
      Effect.sync(() => {
        const place = this.queue.indexOf(holder)
        this.queue.splice(place, 1)
        if (place === 0) this.queue[0]?.wake?.()
      })
    return this.dependOn(Effect.acquireUseRelease(join, use, leave))
  }

  /** Runs `wait`, which cannot end until this mutex has been free. Fails if that would be a deadlock. */
  dependOn<A, E, R>(wait: Effect.Effect<A, E, R>): Effect.Effect<A, E | InvalidArgument, R> {
    return Effect.flatMap(enclosingLocks.get, (holders): Effect.Effect<A, E | InvalidArgument, R> => {
      if (holders.length === 0) return wait
      const enter = Effect.suspend(() => {
        const detail = holders.includes(this.queue[0]!) ? NESTED : this.leadsTo(holders) && CROSSED
        if (detail) return Effect.fail(new InvalidArgument({ key: this.key, detail }))
        for (const { waitsFor } of holders) waitsFor.push(this)
        return Effect.void
      })
      const leave = Effect.sync(() => holders.forEach(({ waitsFor }) => waitsFor.splice(waitsFor.indexOf(this), 1)))
      return Effect.acquireUseRelease(
        enter,
        () => wait,
        () => leave
      )
    })
  }

  private leadsTo(holders: ReadonlyArray<Holder>): boolean {
    const current = this.queue[0]
    return (
      current !== undefined && (holders.includes(current) || current.waitsFor.some((next) => next.leadsTo(holders)))
    )
  }
}

/** Runs work that is shared by many fibers, and so holds the locks of none of them. */
export const outsideLocks = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  enclosingLocks.within(work, () => [])
