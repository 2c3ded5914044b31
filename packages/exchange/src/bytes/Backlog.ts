import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Queue from "effect/Queue"
import type * as Scope from "effect/Scope"
import type { Sink } from "./Output.js"

/** An unbounded buffer before a slow sink. */
export interface Backlog {
  /** Adds a piece, without waiting. */
  readonly add: Sink
  /** Waits until the sink has them all. */
  readonly end: Effect.Effect<void>
}

export const backlogOf: (sink: Sink) => Effect.Effect<Backlog, never, Scope.Scope> = Effect.fnUntraced(function* (
  sink: Sink
) {
  const queue = yield* Queue.unbounded<Uint8Array | undefined>()
  const sender = yield* Effect.forkScoped(
    Effect.gen(function* () {
      for (let piece; (piece = yield* Queue.take(queue));) yield* sink(piece)
    })
  )
  return {
    add: (piece: Uint8Array) => Effect.asVoid(Queue.offer(queue, piece)),
    end: Effect.andThen(Queue.offer(queue, undefined), Fiber.join(sender))
  }
})
