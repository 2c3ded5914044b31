import type { Repository } from "@revlog/mercurial"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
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
import { revOrNull } from "../history/changesetId.js"
import { trackedFiles } from "../history/trackedFiles.js"
import { defaultMaxTextSize } from "../places/inputs.js"
import { openRepository } from "../places/repositories.js"
import { bytesOf } from "../terminal/bytes.js"
import { note, printLines, warn } from "../terminal/output.js"
import { counted } from "../terminal/units.js"

const dateExamples = 'a date such as 2024-05-01, "2024-05-01 12:30 +0200" or "1714559400 -7200"'

/** The date library is loaded only for a date that was given. */
const dateOf = Effect.fnUntraced(function* (typed: string | undefined) {
  if (typed === undefined) return { time: Math.floor(Date.now() / 1000), offset: new Date().getTimezoneOffset() * 60 }
  const { readDate } = yield* Effect.promise(() => import("../arguments/dates.js"))
  return readDate(typed) ?? (yield* new WrongCall({ message: mustBe("--date", dateExamples, typed) }))
})

/** The changeset that the next one follows, or -1. */
const headOf = Effect.fnUntraced(function* (repository: Repository.Repository) {
  const node = (yield* repository.branches).get("default")
  return node === undefined ? yield* revOrNull(repository) : (yield* repository.changeset(node)).rev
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
    const { Folder } = yield* Effect.promise(() => import("../folders/Folder.js"))
    const { changesIn } = yield* Effect.promise(() => import("../folders/changesIn.js"))
    const { noIgnoreRules, readIgnoreRules } = yield* Effect.promise(() => import("../ignore/IgnoreRules.js"))
    const head = yield* headOf(repository)
    const opened = yield* Folder.open(folder, limits.maxTextSize ?? defaultMaxTextSize)
    const rules = noIgnore ? noIgnoreRules : yield* readIgnoreRules(opened.root)
    const { files, ignored, skipped } = yield* changesIn(opened, rules, yield* trackedFiles(repository, head))
    for (const path of skipped) yield* warn(`Skipped ${opened.root}${path}: it is a socket, a FIFO or a device.`)
    for (const [file, count] of ignored) yield* note(`Left out ${counted(count, "new file")} that ${file} names.`)
    if (ignored.size > 0) yield* note("To record ignored files too, give --no-ignore.")
    if (files.length === 0) return yield* note(`${folder}: nothing changed`)

    const { node, rev } = yield* repository.commit({
      user: bytesOf(user),
      description: bytesOf(message),
      ...date,
      files,
      basedOn: head === -1 ? head : (yield* repository.changeset(head)).node
    })
    yield* printLines([`${rev} ${node}`])
  })
)
