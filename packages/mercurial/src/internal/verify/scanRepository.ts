/** Reads the revlogs of a repository, all or some, and checks each of them and how they refer to each other. */
import * as Result from "#effect/Result"
import type { ReadError, Revlog } from "@revlog/core"
import { forEachPooled, yieldToEventLoop } from "@revlog/core/internal"
import { chunksOf } from "effect/Array"
import * as Effect from "effect/Effect"
import { changelogName, filelogName, isFilelog, isTree, manifestName, type RevlogName } from "../format/names.js"
import { readNarrowSpec } from "../layout/narrow.js"
import { workingParents } from "../layout/workingCopy.js"
import { loadBatch } from "../volume/loadBatch.js"
import type { VolumeLayout } from "../volume/Volume.js"
import { findActivity, type WriterActivity } from "./concurrentWrites.js"
import { crossCheck, type CrossCheckResult } from "./crossCheck.js"
import { Report } from "./Report.js"
import { type Loading, loadToScan, scanLoaded, type Scanned, type Scanning } from "./scanRevlog.js"
import { TextInspector } from "./TextInspector.js"

const revlogsPerBatch = 64
/** Each revlog with a data file holds some megabytes while it is checked. The check before a stream clone runs in a server, and takes fewer. */
const [largeAtOnce, largeAtOnceInServer] = [8, 2]

export interface ScanScope extends Pick<Scanning, "skipsTexts"> {
  /** It was opened first, so that all it refers to is in the revlogs that are opened after it. */
  readonly changelog: Loading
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

const lengthOf = (loading: Loading): number => Result.getOrUndefined(loading)?.revlog.length ?? 0

const isLarge = (loading: Loading): boolean => Result.getOrUndefined(loading)?.revlog.isInline === false

const readRevlogs = Effect.fnUntraced(function* (
  layout: VolumeLayout,
  scope: ScanScope,
  report: Report,
  texts: TextInspector
) {
  const { changelog, listed, startOf = () => 0, onProgress, skipsTexts } = scope
  // What a transaction of ours has appended is no history yet, and after a loss of power may be any bytes at all.
  const transaction = yield* layout.volume.openTransaction
  const sizeBefore = (name: RevlogName) =>
    transaction?.writer === "Mercurial" ? undefined : transaction?.sizeBefore(`${name}.i`)
  const scanning = { layout, report, sizeBefore, skipsTexts }
  const manifest = yield* loadToScan(layout, manifestName)
  const revlogs = new Map<RevlogName, Scanned>()
  let total = lengthOf(changelog) + lengthOf(manifest)
  let done = 0

  const scanLarge = (name: RevlogName, loading: Loading, inspect: Revlog.VerifyOptions["inspect"]) => {
    let counted = 0
    const count = (revisions: number): void => {
      done += revisions - counted
      counted = revisions
      onProgress?.(done, total)
    }
    const options = { inspect, start: startOf(name), onProgress: count }
    return Effect.map(scanLoaded(scanning, name, loading, options), (it) => revlogs.set(name, it))
  }

  const scanAll = (names: Iterable<RevlogName>): Effect.Effect<number, ReadError> => {
    const isWanted = (name: RevlogName): boolean =>
      startOf(name) < Infinity || Boolean(texts.references.get(name)?.listedBy.length)
    const fresh = [...new Set(names)].filter((name) => name !== manifestName && !revlogs.has(name) && isWanted(name))
    total += fresh.length
    const scanOne = ([name, loading]: readonly [RevlogName, Loading]): Effect.Effect<void, ReadError> => {
      const inspect = isFilelog(name) ? texts.inspectFile(name) : texts.inspectManifest(name)
      return Effect.flatMap(scanLoaded(scanning, name, loading, { inspect, start: startOf(name) }), (scanned) => {
        revlogs.set(name, scanned)
        onProgress?.(++done, total)
        return yieldToEventLoop
      })
    }
    const load = (name: RevlogName) => Effect.map(loadToScan(layout, name), (loading) => [name, loading] as const)
    const scanBatch = (names: ReadonlyArray<RevlogName>) =>
      Effect.flatMap(loadBatch(layout, names, load), (batch) => {
        const large = batch.filter(([, loading]) => isLarge(loading))
        return forEachPooled(
          batch,
          Math.min(skipsTexts ? largeAtOnceInServer : largeAtOnce, Math.max(1, large.length)),
          scanOne
        )
      })
    // Spans for each of thousands of filelogs would cost more than checking them.
    const batches = Effect.forEach(chunksOf(fresh, revlogsPerBatch), scanBatch, { discard: true })
    return Effect.as(Effect.withTracerEnabled(batches, false), fresh.length)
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
    revlogs.set(name, yield* scanLoaded(scanning, name, yield* loadToScan(layout, name), { start: startOf(name) }))
  return revlogs
})

export const scanRepository: (layout: VolumeLayout, scope: ScanScope) => Effect.Effect<RepositoryScan, ReadError> =
  Effect.fnUntraced(function* (layout: VolumeLayout, scope: ScanScope) {
    const report = new Report(layout)
    const texts = new TextInspector(layout, report, yield* readNarrowSpec(layout))
    const changesets = scope.changesets ?? lengthOf(scope.changelog)
    const hasWorkingParent = changesets === 0 && (yield* workingParents(layout.home)).length > 0
    const revlogs = yield* readRevlogs(layout, scope, report, texts)
    const activity = yield* findActivity(layout, [...revlogs.values()], changesets)
    const outcome = crossCheck({ layout, report, texts, revlogs, changesets, activity, hasWorkingParent })
    return { ...outcome, changesets, report, texts, revlogs, activity }
  })
