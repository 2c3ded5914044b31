import { callback } from "#effect"
import * as Effect from "effect/Effect"

/** Sleeps in real time. Other processes and the file system's clock do not follow a `TestClock`. */
export const pause = (millis: number): Effect.Effect<void> =>
  callback((resume) => {
    const timer = setTimeout(() => resume(Effect.void), millis)
    return Effect.sync(() => clearTimeout(timer))
  })
