import * as Effect from "effect/Effect"
import { diskOptions, flag, limitOptions, logArgument } from "../arguments/parameters.js"
import { chooseRevisions, revArgument, revOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { WrongCall } from "../errors.js"
import { baseName, inside, withEnding } from "../places/Location.js"
import { createBackup, type LogOptions, type OpenLog, openToWrite } from "../places/logs.js"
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

export const strip = subcommand(
  {
    name: "strip",
    summary: "Cut off a revision and all after it",
    details:
      "First copies the revlog to NAME.backup-N.i, beside it or in its repository's .hg/strip-backup, " +
      "and says how to put that back.",
    examples: ["notes.i 12", "--no-backup notes.i tip"]
  },
  {
    location: logArgument,
    given: revArgument("REV", "The first revision to go"),
    revs: revOptions(),
    noBackup: flag("no-backup", "Keep no copy of what is cut."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, given, limits, location, noBackup, revs }) {
    const { REV: rev } = yield* chooseRevisions({ REV: given }, revs)
    if (rev === -1)
      return yield* new WrongCall({ message: "-1 is no revision. Give tip for the last one, or 0 for all." })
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
