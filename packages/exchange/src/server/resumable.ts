/** A reply that can give up its memory, and go on later where it was. */
import { nodeOf, nullNode, StaleSnapshot } from "@revlog/core"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Sink, Writing } from "../bytes/Output.js"

/** The share of memory for one attempt at a reply. */
export interface Reservation {
  /** Makes room for a text, and returns false if that needs a wait. The next reservation then has that room. */
  readonly tryGrow: (textSize: number) => boolean
  /** Whether others are waiting for its memory. */
  readonly isWanted: () => boolean
}

/** An attempt gives way once it has waited for its client this many times as long as it has worked, and for the minimum. */
const waitsPerWork = 2
const minWaitMillis = 500
const pollMillis = 250

/**
 * Runs `make` under a reservation. If the reservation is too small, or is wanted while the client is slow, the attempt is dropped with all
 * that it holds. The next one starts from the beginning and skips what has been sent, which must have the same hash.
 */
export const resumable =
  <E>(
    key: string,
    reservation: Effect.Effect<Reservation, never, Scope.Scope>,
    make: (beforeBatch: (textSize: number) => Effect.Effect<void>) => Writing<E>
  ): Writing<E | StaleSnapshot> =>
  (sink) =>
    Effect.gen(function* () {
      const scope = yield* Effect.scope
      const sent = { pieces: 0, digest: nullNode }
      let sending: Fiber.Fiber<void> | undefined
      let isDropped: boolean
      let differs = false
      const drop = Effect.suspend(() => ((isDropped = true), Effect.interrupt))

      const attempt = Effect.fnUntraced(function* ({ tryGrow, isWanted }: Reservation) {
        const start = yield* Clock.currentTimeMillis
        let [pieces, digest, waited] = [0, nullNode, 0]
        const send = Effect.fnUntraced(function* (piece: Uint8Array) {
          // A sink cannot be interrupted in the middle of a piece, so it outlives the attempt.
          sending = yield* Effect.forkIn(sink(piece), scope)
          for (let isSent = false; !isSent;) {
            const before = yield* Clock.currentTimeMillis
            isSent = Option.isSome(yield* Effect.timeoutOption(Fiber.join(sending), pollMillis))
            const now = yield* Clock.currentTimeMillis
            waited += now - before
            if (isWanted() && waited > Math.max(minWaitMillis, waitsPerWork * (now - start - waited))) yield* drop
          }
        })
        const skipOrSend: Sink = (piece) =>
          Effect.suspend(() => {
            digest = nodeOf(piece, digest, nullNode)
            if (++pieces > sent.pieces) return (Object.assign(sent, { pieces, digest }), send(piece))
            differs = pieces === sent.pieces && digest !== sent.digest
            return differs ? drop : Effect.void
          })
        yield* make((textSize) => Effect.suspend(() => (tryGrow(textSize) ? Effect.void : drop)))(skipOrSend)
        differs = pieces < sent.pieces
      })

      for (;;) {
        isDropped = false
        const fiber = yield* Effect.forkIn(Effect.scoped(Effect.flatMap(reservation, attempt)), scope)
        const exit = yield* Fiber.await(fiber)
        if (differs) return yield* new StaleSnapshot({ key })
        if (Exit.isSuccess(exit) || !isDropped) return yield* exit
        if (sending) yield* Fiber.join(sending)
      }
    }).pipe(Effect.scoped)
