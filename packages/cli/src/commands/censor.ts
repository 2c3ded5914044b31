import * as Effect from "effect/Effect"
import { diskOptions, limitOptions, logArgument, revArgument, textOption } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { openToWrite } from "../places/logs.js"
import { escapeControls, quoteForShell } from "../terminal/escape.js"
import { printLines, warn } from "../terminal/output.js"

export const censor = subcommand(
  {
    name: "censor",
    summary: "Erase the text of one revision for good",
    details:
      "Its node stays, and later revisions stay readable. Copies and backups keep the text, " +
      "and so does a bucket until gc has run.",
    examples: ['notes.i 4 --tombstone "held a password"']
  },
  {
    location: logArgument,
    rev: revArgument("REV", "The revision to erase"),
    tombstone: textOption("tombstone", "TEXT", "The reason to leave in its place."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, limits, location, rev, tombstone }) {
    const { index, log } = yield* openToWrite(location, { ...disk, ...limits })
    const entry = yield* log.entry(rev)
    yield* log.censor(entry.node, { tombstone })
    yield* printLines([`${escapeControls(index.name)}: revision ${entry.rev} censored`])
    if (index.bucket === undefined) return
    yield* warn(
      `The bucket may hold the text until gc has run: revlog gc --grace "0 seconds" ${quoteForShell(index.name)}`
    )
  })
)
