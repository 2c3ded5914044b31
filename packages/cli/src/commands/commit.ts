import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import {
  diskOptions,
  flag,
  folderArgument,
  limitOptions,
  option,
  repositoryArgument,
  text
} from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { mustBe } from "../arguments/wrongCall.js"
import { WrongCall } from "../errors.js"
import { loadMercurial, openRepository } from "../places/repositories.js"
import { bytesOf } from "../terminal/bytes.js"
import { note, printLines, warn } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted } from "../terminal/units.js"

const dateExamples = 'a date such as 2024-05-01, "2024-05-01 12:30 +0200" or "1714559400 -7200"'

/** The date library is loaded only for a date that was given. */
const dateOf = Effect.fnUntraced(function* (typed: string | undefined) {
  if (typed === undefined) return { time: Math.floor(Date.now() / 1000), offset: new Date().getTimezoneOffset() * 60 }
  const { readDate } = yield* Effect.promise(() => import("../arguments/dates.js"))
  return readDate(typed) ?? (yield* new WrongCall({ message: mustBe("--date", dateExamples, typed) }))
})

export const commit = subcommand(
  {
    name: "commit",
    summary: "Record a folder's files as the next changeset",
    details:
      "It goes on the default branch, with every file, executable bit and link, and without the files that are gone. " +
      "No link is followed, .hg and .git are passed over, and so are new files that .hgignore or a .gitignore names. " +
      "Prints REV NODE once it is durable, or says that nothing changed.",
    examples: ['-m "First draft" -u ada repo notes', '-m Nightly --date "2024-05-01 12:30" s3://bucket/site public']
  },
  {
    location: repositoryArgument,
    folder: folderArgument("The files to record. It may be REPO itself."),
    message: Flag.withAlias(option("message", text("TEXT"), "The description. Required."), "m"),
    user: Flag.withAlias(option("user", text("USER"), "Who made the change. Default $HGUSER, or else $EMAIL."), "u"),
    date: Flag.withAlias(option("date", text("DATE"), `When: ${dateExamples}. Default now.`), "d"),
    noIgnore: flag("no-ignore", "Record new files even if .hgignore or a .gitignore names them."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, folder, limits, location, message, noIgnore, ...given }) {
    if (!message?.trim()) return yield* new WrongCall({ message: "The message is missing or empty. Give one with -m." })
    const user = given.user ?? (process.env.HGUSER || process.env.EMAIL)
    if (!user?.trim())
      return yield* new WrongCall({ message: 'The user is missing. Give -u "Name <address>", or set HGUSER or EMAIL.' })

    const date = yield* dateOf(given.date)
    const repository = yield* openRepository(location, { ...disk, ...limits })
    const { Folder } = yield* loadMercurial
    const options = { user: bytesOf(user), description: bytesOf(message), ...date, ignore: !noIgnore }
    const { changeset, ignored, warnings } = yield* withProgress("comparing", "files", (onProgress) =>
      Folder.commit(repository, folder, { ...options, onProgress })
    )
    yield* Effect.forEach(warnings, warn)
    for (const [file, count] of ignored) yield* note(`Left out ${counted(count, "new file")} that ${file} names.`)
    if (ignored.size > 0) yield* note("To record ignored files too, give --no-ignore.")
    if (Option.isNone(changeset)) yield* note(`${folder}: nothing changed`)
    else yield* printLines([`${changeset.value.rev} ${changeset.value.node}`])
  })
)
