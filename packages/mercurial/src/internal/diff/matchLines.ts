import * as Result from "#effect/Result"
import { Delta } from "@revlog/core"
import { matchByFewestEdits } from "../merge/fewestEdits.js"
import { matchByLongestRuns } from "../merge/longestRuns.js"
import type { Matches } from "../merge/Matches.js"
import { numberLines } from "../merge/numberLines.js"
import type { Lines } from "./Lines.js"

/** The engine's delta has no slow case, but may replace a few lines that could have stayed. */
const matchByDelta = (before: Lines, after: Lines): Matches => {
  const matches = new Int32Array(before.length).fill(-1)
  let [from, to, growth] = [0, 0, 0]
  for (const { bytes, start, end } of Result.getOrThrow(
    Delta.hunks(Delta.diff(before.bytes, after.bytes, { wholeLines: true }))
  )) {
    for (const last = before.indexAt(start); from < last;) matches[from++] = to++
    growth += bytes.length - (end - start)
    ;[from, to] = [before.indexAt(end), after.indexAt(end + growth)]
  }
  while (from < before.length) matches[from++] = to++
  return matches
}

/** Matches with the fewest changes, unless finding those would take long. */
export function* matchForDiff(before: Lines, after: Lines): Generator<void, Matches> {
  const [old, next] = yield* numberLines([before, after])
  return (yield* matchByFewestEdits(old!, next!, false)) ?? matchByDelta(before, after)
}

/** For each line of `child`, the line of `parent` that Mercurial takes it for, or -1. */
export function* linesKept(parent: Lines, child: Lines): Generator<void, Int32Array> {
  const [old, next] = yield* numberLines([parent, child])
  const kept = new Int32Array(child.length).fill(-1)
  const matches = (yield* matchByLongestRuns(old!, next!)) ?? matchByDelta(parent, child)
  matches.forEach((to, from) => to !== -1 && (kept[to] = from))
  return kept
}
