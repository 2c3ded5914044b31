import type { Revlog } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { diskOptions, flag, formatOptions, limitOptions, locationArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { Failed, WrongCall } from "../errors.js"
import { Buckets } from "../places/buckets.js"
import { namesFolder } from "../places/indexFile.js"
import { baseName, inside, type Location } from "../places/Location.js"
import { type LogOptions, openToInspect, openToWrite } from "../places/logs.js"
import { isRepository, loadMercurial, placeAt } from "../places/repositories.js"
import { isFile } from "../places/stores.js"
import { describeFinding } from "../render/verification.js"
import { escapeControls } from "../terminal/escape.js"
import { printLines, warnOfEach } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted, formatBytes } from "../terminal/units.js"

type Options = LogOptions & { readonly rewrite: boolean; readonly force: boolean }

const outcome = (
  target: Location,
  noun: string,
  { added, bytes, removed }: Revlog.Copied,
  hasChanged: boolean
): string => {
  const parts = [
    `${counted(added, noun)} added`,
    ...(removed > 0 ? [`${counted(removed, noun)} removed`] : []),
    `${formatBytes(bytes)} written`
  ]
  return `${escapeControls(target.name)}: ${hasChanged || added + removed + bytes > 0 ? parts.join(", ") : "up to date"}`
}

const copyRevlog = Effect.fnUntraced(function* (from: Location, to: Location, { force, rewrite, ...options }: Options) {
  const source = yield* openToInspect(from, { maxTextSize: options.maxTextSize, maxIndexSize: options.maxIndexSize })
  if (yield* isRepository(to)) {
    return yield* new Failed({
      message: `${to.name} is a repository, and ${source.index.name} is one revlog. Name the index file to write.`
    })
  }
  const target = yield* openToWrite(namesFolder(to) ? inside(to, baseName(source.index)) : to, {
    ...options,
    create: true
  })
  if (target.repository && !rewrite) yield* target.repository.access.checkVerbatimCopy(source.log)
  const copied = yield* withProgress("copying", rewrite ? "revisions" : "bytes", (onProgress) =>
    source.log.copy(target.log, { force, rewrite, onProgress, refresh: false })
  )
  yield* printLines([outcome(target.index, "revision", copied, false)])
})

const report = Effect.fnUntraced(function* (from: Location, to: Location, copied: Repository.Copied) {
  const { changes, omitted, sourceProblems, revlogs } = copied
  const summary = outcome(to, "changeset", copied, revlogs + changes.length + sourceProblems.length > 0)
  yield* printLines([summary, ...changes.map(({ detail }) => `  ${escapeControls(detail)}`)])
  for (const kind of new Set(omitted.map(({ kind }) => kind))) {
    const lines = omitted.flatMap((it) => (it.kind === kind ? [`Left out ${it.name}: ${it.detail}.`] : []))
    yield* warnOfEach(lines, (count) => `Left out ${count} more of that kind.`)
  }
  if (sourceProblems.length === 0) return
  yield* warnOfEach(sourceProblems.map(describeFinding), (count) => `And ${counted(count, "more problem")}.`)
  return yield* new Failed({
    message: `The source, ${from.name}, is damaged or incomplete. ${to.name} got all that could be copied.`
  })
})

const copyRepository = Effect.fnUntraced(function* (from: Location, to: Location, options: Options) {
  if (to.bucket === undefined && (yield* isFile(to))) {
    return yield* new Failed({
      message: `${from.name} is a repository, and ${to.name} is a file. Name a folder to copy it to.`
    })
  }
  const { Repository } = yield* loadMercurial
  const [source, target] = [yield* placeAt(from), yield* placeAt(to, options)]
  const { concurrency } = (yield* Buckets).options
  const copied = yield* withProgress("copying", "revlogs", (onProgress) =>
    Repository.copy(source, target, { ...options, concurrency, onProgress })
  )
  yield* report(from, to, copied)
})

export const copy = subcommand(
  {
    name: "copy",
    summary: "Copy a revlog or a repository, or bring a copy up to date",
    details:
      "Moves only what is missing, between any two places, and a repository changes whole or not at all. " +
      "Of a repository it checks and takes the history, blobs, bookmarks, phases and markers, but no working copy and no hgrc, " +
      "and names whatever else it leaves out. The exit status is 0 only if the copy is a whole repository.",
    examples: ["repo s3://bucket/mirror", "notes.i backup/", "--rewrite --compression zstd notes.i small.i"]
  },
  {
    from: locationArgument("FROM", "An index file or a Mercurial repository, as a path or s3://bucket/key."),
    to: locationArgument("TO", "The copy. A revlog that is copied to a folder keeps its name."),
    rewrite: flag(
      "rewrite",
      "Compute deltas and chunks afresh, keeping every node. Without this the bytes stay identical."
    ),
    layout: formatOptions,
    force: flag("force", "Overwrite what only the target has, and what is damaged there."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, force, from, layout, limits, rewrite, to }) {
    if (!rewrite && Object.values(layout).some((value) => value !== undefined)) {
      return yield* new WrongCall({
        message: "--format, --compression and --docket-sizes need --rewrite: a plain copy keeps every byte."
      })
    }
    const options = { ...layout, ...disk, ...limits, force, rewrite }
    if (yield* isRepository(from)) yield* copyRepository(from, to, options)
    else yield* copyRevlog(from, to, options)
  })
)
