/** Reads the revlogs of a repository, all or some, and checks each of them and how they refer to each other. */
import * as Result from "#effect/Result"
import type { ReadError, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { changelogName, filelogName, isFilelog, isTree, manifestName, type RevlogName } from "../format/names.js"
import { readNarrowSpec } from "../layout/narrow.js"
import type { Opened } from "../layout/revlogs.js"
import { workingParents } from "../layout/workingCopy.js"
import type { VolumeLayout } from "../volume/Volume.js"
import { findActivity, type WriterActivity } from "./concurrentWrites.js"
import { crossCheck, type CrossCheckResult } from "./crossCheck.js"
import { Report } from "./Report.js"
import { openToScan, type Scanned, scanOpened, scanRevlog } from "./scanRevlog.js"
import { TextInspector } from "./TextInspector.js"

const revlogsAtOnce = 8

export interface ScanScope {
  /** It was opened first, so that all it refers to is in the revlogs that are opened after it. */
  readonly changelog: Result.Result<Opened, ReadError>
  /** How many of its changesets count. Default: all. */
  readonly changesets?: number
  /** The revlogs to read even if nothing refers to them. */
  readonly listed: Effect.Effect<ReadonlyArray<RevlogName>, ReadError>
  /** The first revision to read. `Infinity` leaves a revlog closed, unless a changeset that is read lists its path. */
  readonly startOf?: ((name: RevlogName) => number) | undefined
  readonly onProgress?: Revlog.OnProgress | undefined
}

export interface RepositoryScan extends CrossCheckResult {
  readonly changesets: number
  readonly report: Report
  readonly texts: TextInspector
  readonly revlogs: ReadonlyMap<RevlogName, Scanned>
  readonly activity: WriterActivity
}

type Opening = ScanScope["changelog"]

const lengthOf = (opened: Opening): Effect.Effect<number> =>
  Result.isSuccess(opened) ? Result.successOf(opened).log.length : Effect.succeed(0)

const readRevlogs = Effect.fnUntraced(function* (
  layout: VolumeLayout,
  scope: ScanScope,
  report: Report,
  texts: TextInspector
) {
  const { changelog, listed, startOf = () => 0, onProgress } = scope
  // What a transaction of ours has appended is no history yet, and after a loss of power may be any bytes at all.
  const transaction = yield* layout.volume.openTransaction
  const sizeBefore = (name: RevlogName) =>
    transaction?.writer === "Mercurial" ? undefined : transaction?.sizeBefore(`${name}.i`)
  const scanning = { layout, report, sizeBefore }
  const manifest = yield* openToScan(layout, manifestName)
  const revlogs = new Map<RevlogName, Scanned>()
  let total = (yield* lengthOf(changelog)) + (yield* lengthOf(manifest))
  let done = 0

  const scanLarge = (name: RevlogName, opened: Opening, inspect: Revlog.VerifyOptions["inspect"]) => {
    let counted = 0
    const count = (revisions: number): void => {
      done += revisions - counted
      counted = revisions
      onProgress?.(done, total)
    }
    const options = { inspect, start: startOf(name), onProgress: count }
    return Effect.map(scanOpened(scanning, name, opened, options), (it) => revlogs.set(name, it))
  }

  const scanAll = (names: Iterable<RevlogName>): Effect.Effect<number, ReadError> => {
    const isWanted = (name: RevlogName): boolean =>
      startOf(name) < Infinity || Boolean(texts.references.get(name)?.listedBy.length)
    const fresh = [...new Set(names)].filter((name) => name !== manifestName && !revlogs.has(name) && isWanted(name))
    total += fresh.length
    const scanOne = (name: RevlogName): Effect.Effect<void, ReadError> => {
      const inspect = isFilelog(name) ? texts.inspectFile(name) : texts.inspectManifest(name)
      return Effect.map(scanRevlog(scanning, name, { inspect, start: startOf(name) }), (scanned) => {
        revlogs.set(name, scanned)
        onProgress?.(++done, total)
      })
    }
    // Spans for each of thousands of filelogs would cost more than checking them.
    return Effect.as(
      Effect.forEach(fresh, scanOne, { concurrency: revlogsAtOnce, discard: true }).pipe(
        Effect.withTracerEnabled(false)
      ),
      fresh.length
    )
  }

  const [, , names] = yield* Effect.all(
    [
      scanLarge(manifestName, manifest, texts.inspectManifest(manifestName)),
      scanLarge(changelogName, changelog, texts.inspectChangeset),
      Effect.tap(listed, (names) => scanAll(names.filter(isFilelog)))
    ],
    { concurrency: "unbounded" }
  )
  // Trees lead to deeper trees, and any text may lead to a filelog that was not listed.
  while ((yield* scanAll(texts.namesOf("manifest"))) > 0);
  yield* scanAll(texts.namesOf("filelog"))
  const copySources = texts.copies.filter(({ copy }) => texts.narrowSpec.hasFile(copy.source))
  yield* scanAll(copySources.map(({ copy }) => filelogName(copy.source, layout.encoding)))
  // What a tree that nothing refers to lists is no part of history.
  for (const name of names.filter((name) => isTree(name) && !revlogs.has(name)))
    revlogs.set(name, yield* scanRevlog(scanning, name, { start: startOf(name) }))
  return revlogs
})

export const scanRepository: (
  layout: VolumeLayout,
  scope: ScanScope
) => Effect.Effect<RepositoryScan, ReadError, Scope.Scope> = Effect.fnUntraced(function* (
  layout: VolumeLayout,
  scope: ScanScope
) {
  const report = new Report(layout)
  const texts = new TextInspector(layout, report, yield* readNarrowSpec(layout))
  const changesets = scope.changesets ?? (yield* lengthOf(scope.changelog))
  const hasWorkingParent = changesets === 0 && (yield* workingParents(layout.home)).length > 0
  const revlogs = yield* readRevlogs(layout, scope, report, texts)
  const activity = yield* findActivity(layout, [...revlogs.values()], changesets)
  const outcome = crossCheck({ layout, report, texts, revlogs, changesets, activity, hasWorkingParent })
  return { ...outcome, changesets, report, texts, revlogs, activity }
})
