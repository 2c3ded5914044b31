import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { progressBar } from "./progressBar.js"

const redrawMillis = 100
const eraseRestOfLine = "\x1b[K"

let isBarShown = false

/** Makes room for other output. The next step draws the bar again. */
export const eraseBar = (): void => {
  if (isBarShown) process.stderr.write(`\r${eraseRestOfLine}`)
  isBarShown = false
}

/** Shows a bar on standard error, if that is a terminal, for as long as `work` runs. */
export const withProgress = <A, E, R>(
  label: string,
  unit: string,
  work: (onProgress: Revlog.OnProgress | undefined) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  Effect.suspend(() => {
    if (!process.stderr.isTTY || process.env.TERM === "dumb") return work(undefined)
    const startedAt = performance.now()
    let drawnAt = -Infinity
    const draw: Revlog.OnProgress = (done, total) => {
      const now = performance.now()
      if (now - drawnAt < redrawMillis) return
      drawnAt = now
      const seconds = (now - startedAt) / 1000
      const bar = progressBar({ label, unit, done, total, seconds }, process.stderr.columns || 80)
      process.stderr.write(`\r${bar}${eraseRestOfLine}`)
      isBarShown = true
    }
    return Effect.ensuring(work(draw), Effect.sync(eraseBar))
  })
