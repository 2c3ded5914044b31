import { callback } from "#effect"
import { afterEvents } from "#platform"
import * as Effect from "effect/Effect"

const TURN_MS = 10
let turnStart = performance.now()

export const hasHadItsTurn = (): boolean => performance.now() - turnStart >= TURN_MS

/** Lets timers, signals and I/O run if they have waited for a while. `Effect.yieldNow` only lets other fibers run. */
export const giveWay: Effect.Effect<void> = Effect.suspend(() =>
  !hasHadItsTurn()
    ? Effect.void
    : callback<void>((resume) =>
        afterEvents(() => {
          turnStart = performance.now()
          resume(Effect.void)
        })
      )
)
