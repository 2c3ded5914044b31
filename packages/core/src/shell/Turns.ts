import { callback, fiberLocal } from "#effect"
import * as Effect from "effect/Effect"
import { InvalidArgument } from "../RevlogError.js"

interface Turn {
  /** The queues that its work is waiting in. */
  readonly waitsIn: Array<Turns>
  begin?: () => void
}

/** The turns that the current fiber, or one that it was forked from, is inside. */
const enclosingTurns = fiberLocal<ReadonlyArray<Turn>>("enclosingTurns", [])

const NESTED = "inside a transaction, write through the transaction and not through the revlog"
const CROSSED = "a transaction on it is waiting for the one that this call is inside; nest transactions in one order"

/** The fibers of a handle change it one at a time, in the order in which they came. */
export class Turns {
  private readonly queue: Array<Turn> = []

  constructor(private readonly key: string) {}

  /** Runs `work` in a turn. */
  take<A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E | InvalidArgument, R> {
    const join = Effect.sync((): Turn => this.queue[this.queue.push({ waitsIn: [] }) - 1]!)
    const use = (turn: Turn) => {
      const inTurn = enclosingTurns.within(work, (turns) => [...turns, turn])
      if (this.queue[0] === turn) return inTurn
      const wait = callback<void>((resume) => {
        turn.begin = () => resume(Effect.void)
        if (this.queue[0] === turn) turn.begin()
      })
      return Effect.flatMap(wait, () => inTurn)
    }
    const leave = (turn: Turn) =>
      Effect.sync(() => {
        const place = this.queue.indexOf(turn)
        this.queue.splice(place, 1)
        if (place === 0) this.queue[0]?.begin?.()
      })
    return this.dependOn(Effect.acquireUseRelease(join, use, leave))
  }

  /** Runs `wait`, which cannot end until a turn has been had. Fails where that would be waiting for oneself. */
  dependOn<A, E, R>(wait: Effect.Effect<A, E, R>): Effect.Effect<A, E | InvalidArgument, R> {
    return Effect.flatMap(enclosingTurns.get, (turns): Effect.Effect<A, E | InvalidArgument, R> => {
      if (turns.length === 0) return wait
      const enter = Effect.suspend(() => {
        const detail = turns.includes(this.queue[0]!) ? NESTED : this.leadsTo(turns) && CROSSED
        if (detail) return Effect.fail(new InvalidArgument({ key: this.key, detail }))
        for (const { waitsIn } of turns) waitsIn.push(this)
        return Effect.void
      })
      const leave = Effect.sync(() => turns.forEach(({ waitsIn }) => waitsIn.splice(waitsIn.indexOf(this), 1)))
      return Effect.acquireUseRelease(
        enter,
        () => wait,
        () => leave
      )
    })
  }

  private leadsTo(turns: ReadonlyArray<Turn>): boolean {
    const current = this.queue[0]
    return current !== undefined && (turns.includes(current) || current.waitsIn.some((next) => next.leadsTo(turns)))
  }
}

/** For work that serves many fibers, and so is inside the turns of none. */
export const outsideTurns = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  enclosingTurns.within(work, () => [])
