import * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import { diskOptions, limitOptions, logArgument, option, text } from "../arguments/parameters.js"
import { chooseRevisions, revArgument, revOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { collectGarbage } from "../places/buckets.js"
import { openToWrite } from "../places/logs.js"
import { escapeControls, quoteForShell } from "../terminal/escape.js"
import { printLines, warn } from "../terminal/output.js"

/** In a bucket, what a commit has replaced stays in old segments until they are collected. */
const eraseSegments = Effect.fnUntraced(function* (bucket: string, key: string) {
  const collected = yield* Effect.result(collectGarbage({ bucket, prefix: key, grace: 0 }))
  if (Result.isSuccess(collected) && collected.success.spared === 0) return
  const why = Result.isSuccess(collected) ? "Some of its objects were spared." : collected.failure.message
  const command = `revlog gc --grace "0 seconds" ${quoteForShell(`s3://${bucket}/${key}`)}`
  yield* warn(`The bucket may hold the text until gc has run. ${why} To finish: ${command}`)
})

export const censor = subcommand(
  {
    name: "censor",
    summary: "Erase the text of one revision for good",
    details:
      "Its node stays, and later revisions stay readable. Its LFS blob or largefile goes too, as do Mercurial's " +
      "backups of the revlog, and in a bucket the old segments. Copies, and the backups of strip and repair, keep the text.",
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
    const { bucket } = index
    if (bucket !== undefined) for (const key of [index.path, ...erased]) yield* eraseSegments(bucket, key)
  })
)
