import * as Effect from "effect/Effect"
import { diskOptions, flag, limitOptions, logArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { Failed } from "../errors.js"
import { withEnding } from "../places/Location.js"
import { openToWrite } from "../places/logs.js"
import { describeLock } from "../render/verdict.js"
import { counted } from "../terminal/units.js"
import { escapeControls, quoteForShell } from "../terminal/escape.js"
import { printLines } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"

export const repair = subcommand(
  {
    name: "repair",
    summary: "Cut off a damaged tail",
    details:
      "Saves what it cuts beside the revlog, which can then be written to again. " +
      "Damage before the last sound revision stays, and so does the lock of a writer that may be alive. " +
      "The exit status is then 1.",
    examples: ["notes.i", "--break-lock notes.i"]
  },
  {
    location: logArgument,
    breakLock: flag("break-lock", "Take the lock from a writer that you know to be gone."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ breakLock, disk, limits, location }) {
    const { index, log } = yield* openToWrite(location, { ...disk, ...limits })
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
)
