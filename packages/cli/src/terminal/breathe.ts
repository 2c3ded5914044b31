import * as Effect from "effect/Effect"

const maxBusyMillis = 20

let breathedAt = 0

/**
 * Gives the event loop a turn if it has not had one from us lately. Ctrl-C is seen only between turns, and a loop of
 * calls that never wait would not end one.
 */
export const breathe: Effect.Effect<void> = Effect.suspend(() =>
  performance.now() - breathedAt < maxBusyMillis
    ? Effect.void
    : Effect.callback<void>((resume) => {
        setImmediate(() => {
          breathedAt = performance.now()
          resume(Effect.void)
        })
      })
)
