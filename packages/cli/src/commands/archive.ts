import * as Effect from "effect/Effect"
import { changesetOption, folderArgument, limitOptions, repositoryArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { Failed, WrongCall } from "../errors.js"
import { revOrNull } from "../history/changesetId.js"
import { loadMercurial, openRepository } from "../places/repositories.js"
import { warn, warnOfEach } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted, formatCount } from "../terminal/units.js"

export const archive = subcommand(
  {
    name: "archive",
    summary: "Write the files of a changeset into a folder",
    details:
      "They get their kinds, and nothing else is written. A file that cannot be read, or whose path leads out of " +
      "the folder or into a .hg, is named and left out, and the exit status is then 1.",
    examples: ["repo snapshot", "-r v1.0 s3://bucket/mirror release"]
  },
  {
    location: repositoryArgument,
    folder: folderArgument("A new or empty folder."),
    rev: changesetOption,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ folder, limits, location, rev }) {
    if (/\.(zip|tar|tgz|tbz2?|txz|tar\.(gz|bz2|xz|zst))$/i.test(folder) || folder === "-")
      return yield* new WrongCall({
        message: `archive writes a folder, and no packed file. If a folder is meant, write it as ${folder === "-" ? "./-" : `${folder}/`}.`
      })
    const repository = yield* openRepository(location, limits)
    const [{ Folder }, id] = [yield* loadMercurial, yield* revOrNull(repository, rev)]
    const { leftOut, moved, written } = yield* withProgress("writing", "files", (onProgress) =>
      Folder.archive(repository, id, folder, { onProgress })
    )
    yield* warnOfEach(
      moved.map(({ path, to }) => `Wrote ${path} as ${to}.`),
      (count) => `Dropped needless slashes and dots from ${counted(count, "more path")}.`
    )
    if (leftOut.length === 0) return
    for (const { path, reason } of leftOut) yield* warn(`Left out ${path}. ${reason}`)
    return yield* new Failed({
      message: `${folder} is incomplete: it got ${formatCount(written)} of ${counted(written + leftOut.length, "file")}.`
    })
  })
)
