import type { Repository } from "@revlog/mercurial"
import * as Argument from "effect/cli/Argument"
import * as Effect from "effect/Effect"
import { argument, diskOptions, limitOptions, logOrRepositoryArgument, option, text } from "../arguments/parameters.js"
import { chooseRevisions, refuseName, revOrNameOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { readRev, type RevOrName } from "../arguments/values.js"
import { WrongCall } from "../errors.js"
import { changesetId } from "../history/changesetId.js"
import { withTypedPath } from "../history/paths.js"
import type { Location } from "../places/Location.js"
import { type LogOptions, openToWrite } from "../places/logs.js"
import { namesRepository, openRepository } from "../places/repositories.js"
import { shortNode } from "../render/history.js"
import { escapeControls } from "../terminal/escape.js"
import { note, printLines, warn } from "../terminal/output.js"

const report = Effect.fnUntraced(function* (lines: ReadonlyArray<string>, copies: ReadonlyArray<Repository.OtherCopy>) {
  const erased = copies.flatMap(({ file, stays }) => (stays === undefined ? [`${file}: erased with it`] : []))
  yield* printLines([...lines, ...erased].map(escapeControls))
  for (const { file, stays } of copies)
    if (stays !== undefined) yield* warn(`${file} may still hold the text: ${stays}.`)
  if (copies.some(({ file }) => /\/(lfs\/objects|largefiles)\//.test(file)))
    yield* warn("The blob may also be in Mercurial's user cache, and on the server that it came from.")
})

const censorContent = Effect.fnUntraced(function* (
  location: Location,
  rev: RevOrName,
  typed: string,
  tombstone: string | undefined,
  options: LogOptions
) {
  const repository = yield* openRepository(location, options)
  const id = yield* changesetId(repository, rev)
  const censorAt = Effect.fnUntraced(function* (path: Uint8Array) {
    // If it is censored already, this still finishes an erasure that was interrupted.
    const content = yield* Effect.catchTag(repository.readFile(id, path), "CensoredRevision", () => Effect.undefined)
    return yield* repository.censor(path, { tombstone, where: (it) => !!content && Buffer.compare(it, content) === 0 })
  })
  const { revisions, otherCopies } = yield* withTypedPath(typed, censorAt)
  if (revisions.length === 0) yield* note(`${typed} is censored there already.`)
  yield* report(
    revisions.map(({ path, node }) => `${path}: revision ${shortNode(node)} censored`),
    otherCopies
  )
})

export const censor = subcommand(
  {
    name: "censor",
    summary: "Erase the text of one revision for good",
    details:
      "In a repository it erases the content that PATH has at -r, from every revision and copy of that file. " +
      "Nodes stay, and other revisions stay readable. Its LFS blob or largefile goes too, as do Mercurial's " +
      "backups of the revlog, and in a bucket every object that held it. Copies, and the backups of strip and repair, keep the text.",
    examples: ['notes.i 4 --tombstone "held a password"', "-r 12 repo config/secrets.env"]
  },
  {
    location: logOrRepositoryArgument,
    given: Argument.withDefault(
      argument("REV|PATH", text("REV|PATH"), "The revision of a revlog to erase, or the file of a repository."),
      undefined
    ),
    revs: revOrNameOptions("The changeset of a repository. For a revlog, the same as the argument REV."),
    tombstone: option("tombstone", text("TEXT"), "The reason to leave in its place."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, given, limits, location, revs, tombstone }) {
    const options = { ...disk, ...limits }
    if (yield* namesRepository(location)) {
      const { "--rev": rev } = yield* chooseRevisions({ "--rev": undefined }, revs)
      if (given === undefined) return yield* new WrongCall({ message: "PATH is missing." })
      return yield* censorContent(location, rev, given, tombstone, options)
    }
    const typed = given === undefined ? undefined : { word: given, id: readRev(given) }
    const { REV } = yield* chooseRevisions({ REV: typed }, revs)
    const rev = yield* refuseName(typed ? "REV" : "--rev", REV)
    const { index, log, repository } = yield* openToWrite(location, options)
    const entry = yield* log.entry(rev)
    const copies = repository ? yield* repository.access.otherCopies(entry.rev) : []
    yield* log.censor(entry.node, { tombstone })
    yield* report([`${index.name}: revision ${entry.rev} censored`], copies)
  })
)
