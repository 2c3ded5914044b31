import * as Effect from "effect/Effect"
import { diskOptions, limitOptions, logArgument, option, text } from "../arguments/parameters.js"
import { chooseRevisions, revArgument, revOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { openToWrite } from "../places/logs.js"
import { escapeControls } from "../terminal/escape.js"
import { printLines, warn } from "../terminal/output.js"

export const censor = subcommand(
  {
    name: "censor",
    summary: "Erase the text of one revision for good",
    details:
      "Its node stays, and later revisions stay readable. Its LFS blob or largefile goes too, as do Mercurial's " +
      "backups of the revlog, and in a bucket every object that held it. Copies, and the backups of strip and repair, keep the text.",
    examples: ['notes.i 4 --tombstone "held a password"']
  },
  {
    location: logArgument,
    given: revArgument("REV", "The revision to erase"),
    revs: revOptions(),
    tombstone: option("tombstone", text("TEXT"), "The reason to leave in its place."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, given, limits, location, revs, tombstone }) {
    const { REV: rev } = yield* chooseRevisions({ REV: given }, revs)
    const { index, log, repository } = yield* openToWrite(location, { ...disk, ...limits })
    const entry = yield* log.entry(rev)
    const copies = repository ? yield* repository.access.otherCopies(entry.rev) : []
    yield* log.censor(entry.node, { tombstone })

    const erased = copies.flatMap(({ file, stays }) => (stays === undefined ? [file] : []))
    yield* printLines(
      [`${index.name}: revision ${entry.rev} censored`, ...erased.map((file) => `${file}: erased with it`)].map(
        escapeControls
      )
    )
    for (const { file, stays } of copies)
      if (stays !== undefined) yield* warn(`${file} may still hold the text: ${stays}.`)
    if (copies.some(({ file }) => /\/(lfs\/objects|largefiles)\//.test(file)))
      yield* warn("The blob may also be in Mercurial's user cache, and on the server that it came from.")
  })
)
