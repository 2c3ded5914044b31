import type { Bundle } from "@revlog/exchange"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import {
  bundleArgument,
  flag,
  limitOptions,
  option,
  repositoryArgument,
  revOrName,
  valued,
  type ValueType
} from "../arguments/parameters.js"
import { revOrNameOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import type { RevOrName } from "../arguments/values.js"
import { changesetId } from "../history/changesetId.js"
import { loadExchange, openRepository } from "../places/repositories.js"
import { note } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted } from "../terminal/units.js"

type Compression = NonNullable<Bundle.MakeOptions["compression"]>

const type: ValueType<Compression> = {
  placeholder: "T",
  read: (word) => /^(none|gzip|zstd)(?:-v2)?$/.exec(word.toLowerCase())?.[1] as Compression | undefined,
  expected: "none, gzip or zstd (bzip2 and v1 are read, but not written)"
}

export const bundle = subcommand(
  {
    name: "bundle",
    summary: "Write a repository's history as a Mercurial bundle",
    details:
      "It holds every changeset that is not hidden, with phases and bookmarks, unless --rev or --base choose fewer. " +
      'Every hash and reference is checked. "hg unbundle" and "hg clone" read it.',
    examples: [
      "repo all.hg",
      "--base release-1 --type zstd s3://bucket/project new.hg",
      "repo - | ssh host revlog unbundle repo -"
    ]
  },
  {
    location: repositoryArgument,
    file: bundleArgument("The file to write, or - for standard output."),
    heads: revOrNameOptions("Only this changeset and its ancestors. May be repeated."),
    base: valued("base", revOrName).pipe(
      Flag.withDescription("The receiver has this changeset and its ancestors. May be repeated."),
      Flag.atLeast(0)
    ),
    type: Flag.withAlias(option("type", type, "How to compress it: none, gzip or zstd. Default gzip."), "t"),
    noSecret: flag("no-secret", "Leave out secret changesets. Without this they are held, and arrive as secret."),
    standinsOnly: flag(
      "standins-only",
      "Take a repository that has largefiles, though a bundle cannot hold their contents."
    ),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ file, limits, location, noSecret, standinsOnly, type, ...given }) {
    const repository = yield* openRepository(location, limits)
    const { Bundle } = yield* loadExchange
    const { saveStream } = yield* Effect.promise(() => import("../places/byteStreams.js"))
    const idsOf = (words: ReadonlyArray<RevOrName>) => Effect.forEach(words, (word) => changesetId(repository, word))
    const [heads, base] = [given.heads.length > 0 ? yield* idsOf(given.heads) : undefined, yield* idsOf(given.base)]
    const { changesets, secret } = yield* withProgress("bundling", "revlogs", (onProgress) =>
      Effect.tap(
        Bundle.make(repository, { heads, base, compression: type, withSecret: !noSecret, standinsOnly, onProgress }),
        ({ bytes }) => saveStream(file, bytes)
      )
    )
    yield* note(
      `${file === "-" ? location.name : file}: ${counted(changesets, "changeset")}${secret > 0 ? `, ${secret} of them secret` : ""}`
    )
  })
)
