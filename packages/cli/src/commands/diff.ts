import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { limitOptions, logArgument } from "../arguments/parameters.js"
import { chooseRevisions, revArgument, revOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { openToRead } from "../places/logs.js"
import { textOf } from "../terminal/bytes.js"
import { paletteFor } from "../terminal/colour.js"
import { escapeControls } from "../terminal/escape.js"
import { note, printLines } from "../terminal/output.js"

const readSide = Effect.fnUntraced(function* (log: Revlog.Revlog, name: string, rev: Revlog.RevisionId) {
  if (rev === -1) return { name, label: "(no revision)", text: new Uint8Array() }
  const entry = yield* log.entry(rev)
  return { name, label: `(revision ${entry.rev})`, text: yield* log.read(entry.rev) }
})

/** For eyes, not for `patch`: coloured, and with no control character but the tab. */
function* forTerminal(lines: Iterable<string>): Generator<string> {
  const { bold, cyan, green, red } = paletteFor(process.stdout)
  const styles: Record<string, typeof bold> = { "@": cyan, "+": green, "-": red }
  let count = 0
  for (const line of lines) {
    const text = textOf(Buffer.from(line, "latin1")).split("\t").map(escapeControls).join("\t")
    yield (count++ < 2 ? bold : styles[line[0]!])?.(text) ?? text
  }
}

export const diff = subcommand(
  {
    name: "diff",
    summary: "Compare two revisions",
    details: "Prints a unified diff that patch applies, whatever bytes the texts hold. Revision -1 is the empty text.",
    examples: ["notes.i 2 tip", "notes.i 2 3 | patch notes.txt"]
  },
  {
    location: logArgument,
    OLD: revArgument("OLD", "The revision to start from"),
    NEW: revArgument("NEW", "The revision to arrive at"),
    revs: revOptions("Twice, in place of OLD and NEW."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ limits, location, revs, ...given }) {
    const { OLD: from, NEW: to } = yield* chooseRevisions(given, revs)
    const { log } = yield* openToRead(location, limits)
    const name = log.key.replace(/^.*\/|\.i$/gs, "")
    const [before, after] = [yield* readSide(log, name, from), yield* readSide(log, name, to)]
    const { unifiedDiff } = yield* Effect.promise(() => import("../diff/unified.js"))
    if (!process.stdout.isTTY) return yield* printLines(unifiedDiff(before, after), "latin1")
    if ((before.text.includes(0) || after.text.includes(0)) && Buffer.compare(before.text, after.text) !== 0) {
      return yield* note("The texts are binary, and they differ. Send the output to a file or a pipe to get the diff.")
    }
    yield* printLines(forTerminal(unifiedDiff(before, after)))
  })
)
