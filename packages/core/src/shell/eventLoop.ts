import { callback } from "#effect"
import { afterEvents } from "#platform"
import * as Effect from "effect/Effect"

const TIME_SLICE_MS = 10
let sliceStart = performance.now()

export const timeSliceExpired = (): boolean => performance.now() - sliceStart >= TIME_SLICE_MS

/** Lets timers, signals and I/O run, if the time slice has expired. `Effect.yieldNow` only lets other fibers run. */
export const yieldToEventLoop: Effect.Effect<void> = Effect.suspend(() =>
  !timeSliceExpired()
    ? Effect.void
    : callback<void>((resume) =>
        afterEvents(() => {
          sliceStart = performance.now()
          resume(Effect.void)
        })
      )
)
