import * as Effect from "effect/Effect"
import type { AnnotateOptions } from "../api.js"
import { isTextUnavailable } from "../history/files.js"
import { runPausing } from "../merge/runPausing.js"
import type { Ancestor } from "./lineage.js"
import { Lines } from "./Lines.js"
import { linesKept } from "./matchLines.js"

/** A line of the annotated text, and where an earlier revision has it. */
interface Trace {
  readonly line: number
  readonly at: number
}

/**
 * The revision that brought each line of `text`, which is that of the first of the lineage. Lines are handed from child
 * to parent until none has them, so only a few texts are held at once, and what no line reaches is never read.
 */
export const traceLines = Effect.fnUntraced(function* (
  lineage: ReadonlyArray<Ancestor>,
  text: Lines,
  { onProgress, onWarning }: AnnotateOptions
) {
  const origins = new Array<Ancestor>(text.length)
  const waiting = new Map([
    [lineage[0]!, Array.from({ length: text.length }, (_, line): Trace => ({ line, at: line }))]
  ])
  let lastRead = { revision: lineage[0]!, lines: text }

  const linesOf = Effect.fnUntraced(function* (revision: Ancestor) {
    if (lastRead.revision === revision) return lastRead.lines
    const content = yield* Effect.catchIf(revision.read, isTextUnavailable, ({ message }) =>
      Effect.as(
        onWarning?.(`Lines from changeset ${revision.link} or before may be shown as later ones. ${message}`) ??
          Effect.void,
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
      const kept = yield* runPausing(linesKept(yield* linesOf(parent), lines))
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

  for (const [done, revision] of lineage.entries()) {
    onProgress?.(done, lineage.length)
    const traces = waiting.get(revision)
    waiting.delete(revision)
    if (traces) yield* handOn(revision, traces)
  }
  return origins
})
