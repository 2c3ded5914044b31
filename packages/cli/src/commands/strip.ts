import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { existsSync, rmSync, writeFileSync } from "node:fs"
import { diskOptions, flag, limitOptions, logOrRepositoryArgument } from "../arguments/parameters.js"
import { chooseRevisions, refuseName, revOrNameArgument, revOrNameOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import type { RevOrName } from "../arguments/values.js"
import { cannot, WrongCall } from "../errors.js"
import { changesetId } from "../history/changesetId.js"
import { baseName, inside, type Location, withEnding } from "../places/Location.js"
import { createBackup, type LogOptions, type OpenLog, openToWrite } from "../places/logs.js"
import { loadExchange, namesRepository, openRepository } from "../places/repositories.js"
import { isFile } from "../places/stores.js"
import { escapeControls, quoteForShell } from "../terminal/escape.js"
import { note, printLines, warn } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted } from "../terminal/units.js"

/**
 * Picks a name for the backup. It lies beside the revlog, except in a repository's store, where Mercurial would take it
 * for a filelog.
 */
const freeBackupName = Effect.fnUntraced(function* ({ index, repository }: OpenLog) {
  const namesake = repository ? inside(repository.folder, `.hg/strip-backup/${baseName(index)}`) : index
  for (let number = 1; ; number++) {
    const backup = withEnding(namesake, namesake.path.endsWith(".i") ? 2 : 0, `.backup-${number}.i`)
    if (!(yield* isFile(backup))) return backup
  }
})

const backUp = Effect.fnUntraced(function* (opened: OpenLog, options: LogOptions) {
  const index = yield* freeBackupName(opened)
  const backup = yield* createBackup(index, opened.index, options)
  // The backup is not verified, since a strip is one way to get rid of damage.
  yield* withProgress("backing up", "bytes", (onProgress) =>
    opened.log.copy(backup, { onProgress, refresh: false, verify: false })
  )
  const words = [index.name, opened.index.name]
  const dashes = words.some((word) => word.startsWith("-")) ? ["--"] : []
  yield* note(`Saved a backup. To put it back: revlog copy ${[...dashes, ...words].map(quoteForShell).join(" ")}`)
})

/** Saves a changeset and all after it outside the store, which is to keep nothing of them. Gives how many would go. */
const backUpChangesets = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  location: Location,
  first: Repository.LoggedChangeset
) {
  const { Bundle } = yield* loadExchange
  const { saveStream } = yield* Effect.promise(() => import("../places/byteStreams.js"))
  const going = new Set([first.rev])
  yield* Stream.runForEach(repository.changesets({ start: first.rev }), ({ rev, p1, p2 }) =>
    Effect.sync(() => (going.has(p1) || going.has(p2)) && going.add(rev))
  )
  let file = `strip-${first.node.slice(0, 12)}.hg`
  for (let number = 2; existsSync(file); number++) file = file.replace(/(\.\d+)?\.hg$/, `.${number}.hg`)
  const base = [first.p1, first.p2].filter((rev) => rev >= 0)
  // A new file keeps the mode of one that it replaces, and only its owner may read this one.
  yield* Effect.try({ try: () => writeFileSync(file, "", { flag: "wx", mode: 0o600 }), catch: cannot(`write ${file}`) })
  yield* Bundle.make(repository, { heads: [...going], base }).pipe(
    Effect.flatMap(({ bytes }) => saveStream(file, bytes)),
    Effect.onError(() =>
      Effect.andThen(
        Effect.sync(() => rmSync(file)),
        note("No backup could be made. To strip without one, give --no-backup.")
      )
    )
  )
  yield* note(`Saved a backup. To put it back: revlog unbundle -- ${quoteForShell(location.name)} ${file}`)
  return going.size
})

const stripChangesets = Effect.fnUntraced(function* (
  location: Location,
  rev: RevOrName,
  noBackup: boolean,
  options: LogOptions
) {
  const repository = yield* openRepository(location, options)
  const first = yield* repository.changeset(yield* changesetId(repository, rev))
  const atMost = noBackup ? undefined : yield* backUpChangesets(repository, location, first)
  const { removed } = yield* repository.strip(first.node, { atMost })
  yield* printLines([
    `${escapeControls(location.name)}: ${counted(removed.length, "changeset")} stripped, ${yield* repository.length} left`
  ])
})

export const strip = subcommand(
  {
    name: "strip",
    summary: "Cut off a revision and all after it, or a changeset and its descendants",
    details:
      "From a repository it erases a changeset and its descendants, and first saves them as a bundle in the working folder. " +
      "A revlog is first copied to NAME.backup-N.i, beside it or in its repository's .hg/strip-backup. It says how to put either back.",
    examples: ["notes.i 12", "--no-backup notes.i tip", "s3://bucket/site 3f2a1c"]
  },
  {
    location: logOrRepositoryArgument,
    given: revOrNameArgument("REV", "The first revision to go"),
    revs: revOrNameOptions(),
    noBackup: flag("no-backup", "Keep no copy of what is cut."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, given, limits, location, noBackup, revs }) {
    const { REV } = yield* chooseRevisions({ REV: given }, revs)
    if (REV.id === -1)
      return yield* new WrongCall({ message: "-1 is no revision. Give tip for the last one, or 0 for all." })
    if (yield* namesRepository(location)) return yield* stripChangesets(location, REV, noBackup, { ...disk, ...limits })
    const rev = yield* refuseName(given ? "REV" : "--rev", REV)
    const opened = yield* openToWrite(location, { ...disk, ...limits })
    const { index, log, repository } = opened
    const { damage } = yield* log.info()
    if (damage) return yield* damage
    const length = yield* log.length
    const first = yield* log.entry(rev)
    if (!noBackup) yield* backUp(opened, { ...disk, ...limits })
    // This fails with `Conflict` if anyone has written since, so nothing goes that the backup lacks.
    yield* log.strip(first.rev)
    yield* printLines([
      `${escapeControls(index.name)}: ${counted(length - first.rev, "revision")} stripped, ${first.rev} left`
    ])
    if (repository) {
      yield* warn(
        `Other revlogs may refer to what was cut. Check with: revlog verify ${quoteForShell(repository.folder.name)}`
      )
    }
  })
)
