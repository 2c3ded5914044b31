import type { Revlog } from "@revlog/core"
import { isBinary } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { note } from "../terminal/output.js"
import { printDiff } from "./print.js"
import { revisionLabel, unifiedDiff } from "./unified.js"

const readSide = Effect.fnUntraced(function* (log: Revlog.Revlog, id: Revlog.RevisionId) {
  const name = log.key.replace(/^.*\/|\.i$/gs, "")
  const rev = id === -1 ? id : (yield* log.entry(id)).rev
  return { name, label: revisionLabel(rev), text: rev === -1 ? new Uint8Array() : yield* log.read(rev) }
})

export const printRevisionDiff = Effect.fnUntraced(function* (
  log: Revlog.Revlog,
  from: Revlog.RevisionId,
  to: Revlog.RevisionId
) {
  const [before, after] = [yield* readSide(log, from), yield* readSide(log, to)]
  if (process.stdout.isTTY && [before.text, after.text].some(isBinary) && Buffer.compare(before.text, after.text) !== 0)
    return yield* note("The texts are binary, and they differ. Send the output to a file or a pipe to get the diff.")
  yield* printDiff(unifiedDiff(before, after))
})
