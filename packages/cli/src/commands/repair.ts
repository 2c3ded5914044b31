import * as Effect from "effect/Effect"
import { diskOptions, flag, limitOptions, logOrRepositoryArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { Failed } from "../errors.js"
import { type Location, withEnding } from "../places/Location.js"
import { type LogOptions, openToWrite } from "../places/logs.js"
import { isRepository, openRepository } from "../places/repositories.js"
import { describeLock } from "../render/verification.js"
import { escapeControls, quoteForShell } from "../terminal/escape.js"
import { printLines } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted } from "../terminal/units.js"

const repairRevlog = Effect.fnUntraced(function* (location: Location, breakLock: boolean, options: LogOptions) {
  const { index, log } = yield* openToWrite(location, options)
  const { length, saved, lock, brokenLock } = yield* log.repair({ breakLock })
  const nameOf = (key: string): string => {
    let shared = 0
    while (shared < key.length && key[shared] === log.key[shared]) shared++
    return withEnding(index, log.key.length - shared, key.slice(shared)).name
  }
  const lines = [
    ...(brokenLock ? [`${index.name}: broke the lock of ${brokenLock.holder}`] : []),
    ...saved.map(
      ({ backup, file, offset, size }) =>
        `${nameOf(file)}: cut ${counted(size, "byte")} at ${offset}, saved as ${nameOf(backup)}`
    ),
    `${index.name}: ${saved.length === 0 ? "nothing to cut, " : ""}${counted(length, "revision")} kept`
  ]
  yield* printLines(lines.map(escapeControls))
  if (lock) return yield* new Failed({ message: `Nobody can write yet: ${describeLock(index.name, lock)}` })
  const { problems } = yield* withProgress("verifying", "revisions", (onProgress) => log.verify({ onProgress }))
  if (problems.length === 0) return
  return yield* new Failed({
    message: `Cutting cannot mend ${counted(problems.length, "problem")} before the tail. See: revlog verify ${quoteForShell(index.name)}`
  })
})

const repairRepository = Effect.fnUntraced(function* (location: Location, breakLock: boolean, options: LogOptions) {
  const repository = yield* openRepository(location, options)
  const { repairs, locks } = yield* repository.repair({ breakLock })
  yield* printLines(repairs.map(({ file, detail }) => escapeControls(`${file}: ${detail}`)))
  const name = quoteForShell(location.name)
  if (locks.length > 0) {
    const held = locks.map(({ file, holder }) => `${holder} holds the lock of ${file}`).join(", and ")
    return yield* new Failed({
      message: `Nobody can write yet: ${held}. If that writer is gone, run: revlog repair --break-lock ${name}`
    })
  }
  if (repairs.length === 0) yield* printLines([`${escapeControls(location.name)}: no writer has left anything`])
  const { problems } = yield* withProgress("verifying", "checks", (onProgress) => repository.verify({ onProgress }))
  if (problems.length === 0) return
  return yield* new Failed({
    message: `That cannot mend ${counted(problems.length, "problem")} of the repository. See: revlog verify ${name}`
  })
})

export const repair = subcommand(
  {
    name: "repair",
    summary: "Cut off a damaged tail, or free what a killed writer has left",
    details:
      "Of a revlog it saves what it cuts, and the revlog can then be written to again. Of a repository it ends an " +
      "unfinished transaction. Other damage stays, and so does the lock of a writer that may be alive. " +
      "The exit status is then 1.",
    examples: ["notes.i", "--break-lock repo"]
  },
  {
    location: logOrRepositoryArgument,
    breakLock: flag("break-lock", "Take the lock from a writer that you know to be gone."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ breakLock, disk, limits, location }) {
    if (yield* isRepository(location)) yield* repairRepository(location, breakLock, { ...disk, ...limits })
    else yield* repairRevlog(location, breakLock, { ...disk, ...limits })
  })
)
