import { callback, fiberLocal } from "#effect"
import * as Effect from "effect/Effect"
import { InvalidArgument } from "../RevlogError.js"

interface Holder {
  /** The queues that its work is waiting in. */
  readonly waitsFor: Array<WriteMutex>
  wake?: () => void
}

/** The turns that the current fiber, or one that it was forked from, is inside. */
const enclosingLocks = fiberLocal<ReadonlyArray<Holder>>("enclosingTurns", [])

const NESTED = "inside a transaction, write through the transaction and not through the revlog"
const CROSSED = "a transaction on it is waiting for the one that this call is inside; nest transactions in one order"

/** The fibers of a handle change it one at a time, in the order in which they came. */
export class WriteMutex {
  private readonly queue: Array<Holder> = []

  constructor(private readonly key: string) {}

  /** Runs `work` in a turn. */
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

  /** Runs `wait`, which cannot end until a turn has been had. Fails where that would be waiting for oneself. */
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

/** For work that serves many fibers, and so is inside the turns of none. */
export const outsideLocks = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  enclosingLocks.within(work, () => [])
