import { yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { Lines } from "../diff/Lines.js"
import { isTextUnavailable } from "../history/trackedFiles.js"
import { warn } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import type { Ancestor } from "./lineage.js"
import { linesKept } from "./linesKept.js"

/** A line of the annotated text, and where an earlier revision has it. */
interface Trace {
  readonly line: number
  readonly at: number
}

/**
 * The revision that brought each line of `text`, which is that of the first of the lineage. Lines are handed from child
 * to parent until none has them, so only a few texts are held at once, and what no line reaches is never read.
 */
export const traceLines = Effect.fnUntraced(function* (lineage: ReadonlyArray<Ancestor>, text: Lines) {
  const origins = new Array<Ancestor>(text.length)
  const waiting = new Map([
    [lineage[0]!, Array.from({ length: text.length }, (_, line): Trace => ({ line, at: line }))]
  ])
  let lastRead = { revision: lineage[0]!, lines: text }

  const linesOf = Effect.fnUntraced(function* (revision: Ancestor) {
    if (lastRead.revision === revision) return lastRead.lines
    const content = yield* Effect.catchIf(revision.read, isTextUnavailable, ({ message }) =>
      Effect.as(
        warn(`Lines from changeset ${revision.link} or before may be shown as later ones. ${message}`),
        new Uint8Array()
      )
    )
    lastRead = { revision, lines: new Lines(content) }
    return lastRead.lines
  })

  const handOn = Effect.fnUntraced(function* (revision: Ancestor, traces: ReadonlyArray<Trace>) {
    const lines = yield* linesOf(revision)
    let own = traces
    // As in Mercurial, a line that both parents have is the second's.
    for (const parent of revision.parents.toReversed()) {
      if (own.length === 0) break
      const kept = linesKept(yield* linesOf(parent), lines)
      const handed = waiting.get(parent) ?? []
      own = own.filter((trace) => {
        const at = kept[trace.at]!
        if (at !== -1) handed.push({ line: trace.line, at })
        return at === -1
      })
      if (handed.length > 0) waiting.set(parent, handed)
    }
    for (const { line } of own) origins[line] = revision
  })

  yield* withProgress(
    "annotating",
    "revisions",
    Effect.fnUntraced(function* (onProgress) {
      for (const [done, revision] of lineage.entries()) {
        onProgress?.(done, lineage.length)
        const traces = waiting.get(revision)
        waiting.delete(revision)
        if (traces) yield* Effect.andThen(handOn(revision, traces), yieldToEventLoop)
      }
    })
  )
  return origins
})
