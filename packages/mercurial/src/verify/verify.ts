import { type ReadError, type Revlog } from "@revlog/core"
import { changedFilesIn } from "@revlog/sidedata"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { sidedataFlaw } from "../history/changes.js"
import type { Verification, VerifyOptions } from "../api.js"
import { type Fncache, fncacheKey, hasFncache, readFncache } from "../store/fncache.js"
import { listStore, revlogsListed } from "../store/listing.js"
import { inWorkers } from "../store/looping.js"
import { changelogName, filelogName, isFilelog, isTree, manifestName, type RevlogName } from "../store/names.js"
import { readExtent } from "../store/narrow.js"
import { Requirement } from "../store/requirements.js"
import { keyOf } from "../store/revlogs.js"
import { hasJournal, type Store } from "../store/Store.js"
import { crossCheck } from "./crossCheck.js"
import { References } from "./References.js"
import { Report } from "./Report.js"
import { openToScan, scan, type Scanned, scanOpened } from "./scan.js"

const revlogsAtOnce = 8

const checkFncache = (store: Store, report: Report, fncache: Fncache, revlogs: Iterable<Scanned>): void => {
  const advice = 'run "hg debugrebuildfncache"'
  if (!fncache.isWellFormed)
    report.problem("", "Fncache", `it has an empty or unfinished line; ${advice}`, { file: fncacheKey(store) })
  for (const { name, endings } of revlogs)
    for (const ending of isFilelog(name) || isTree(name) ? endings : [])
      if (!fncache.files.has(name + ending))
        report.warning(name, "Fncache", `the fncache lacks it, so local clones leave it out; ${advice}`, {
          file: keyOf(store, name + ending)
        })
}

/** Nothing hashes sidedata but its own digests. */
const checkSidedata = Effect.fnUntraced(function* (report: Report, changelog: Revlog.Revlog) {
  for (let rev = 0; rev < (yield* changelog.length); rev++) {
    // Bytes that cannot be read at all were reported with their revlog.
    const bytes = yield* Effect.catchTag(changelog.sidedata(rev), "CorruptRevlog", () =>
      Effect.succeed(new Uint8Array())
    )
    const parsed = changedFilesIn(bytes)
    if (Either.isLeft(parsed))
      report.problem(changelogName, "BadSidedata", sidedataFlaw(parsed.left), { rev, changeset: rev })
  }
})

export const verify = (store: Store, { onProgress }: VerifyOptions = {}): Effect.Effect<Verification, ReadError> =>
  Effect.gen(function* () {
    const report = new Report(store)
    const extent = yield* readExtent(store)
    const references = new References(report, extent, store.requirements.has(Requirement.trees))
    // First, so that all it refers to is in the revlogs that are opened after it.
    const changelog = yield* openToScan(store, changelogName)
    const manifest = yield* openToScan(store, manifestName)

    const lengthOf = (opened: typeof changelog): Effect.Effect<number> =>
      Either.isRight(opened) ? opened.right.log.length : Effect.succeed(0)
    const changesets = yield* lengthOf(changelog)
    let total = changesets + (yield* lengthOf(manifest))
    let done = 0
    const revlogs = new Map<RevlogName, Scanned>()

    const scanLarge = (name: RevlogName, opened: typeof changelog, inspect: Revlog.VerifyOptions["inspect"]) => {
      let counted = 0
      const count = (revisions: number): void => {
        done += revisions - counted
        counted = revisions
        onProgress?.(done, total)
      }
      return Effect.map(scanOpened(report, name, opened, { inspect, onProgress: count }), (it) => revlogs.set(name, it))
    }

    const scanAll = (names: Iterable<RevlogName>): Effect.Effect<number, ReadError> => {
      const fresh = [...new Set(names)].filter((name) => name !== manifestName && !revlogs.has(name))
      total += fresh.length
      const scanOne = (name: RevlogName): Effect.Effect<void, ReadError> => {
        const inspect = isFilelog(name) ? references.inspectFile(name) : references.inspectManifest(name)
        return Effect.map(scan({ store, report }, name, { inspect }), (scanned) => {
          revlogs.set(name, scanned)
          onProgress?.(++done, total)
        })
      }
      // Spans for each of thousands of filelogs would cost more than checking them.
      return Effect.as(inWorkers(fresh, revlogsAtOnce, scanOne).pipe(Effect.withTracerEnabled(false)), fresh.length)
    }

    const locked: Array<string> = []
    const listed = yield* listStore(store, (key) => locked.push(key)).pipe(
      Effect.flatMap((listing) => revlogsListed(store, listing)),
      Effect.map((versions) => [...versions.keys()]),
      Effect.cached
    )
    yield* Effect.all(
      [
        scanLarge(manifestName, manifest, references.inspectManifest(manifestName)),
        scanLarge(changelogName, changelog, references.inspectChangeset),
        Effect.flatMap(listed, (names) => scanAll(names.filter(isFilelog)))
      ],
      { concurrency: "unbounded", discard: true }
    )
    // Trees lead to deeper trees, and any text may lead to a filelog that was not listed.
    while ((yield* scanAll(references.manifestNodes.keys())) > 0);
    yield* scanAll([...references.fileNodes.keys(), ...references.fileChangesets.keys()])
    yield* scanAll(
      references.copies.flatMap(({ copy }) => (extent.hasFile(copy.source) ? [filelogName(copy.source)] : []))
    )
    for (const name of yield* listed)
      if (isTree(name) && !revlogs.has(name)) report.warning(name, "OrphanRevlog", "no manifest refers to it")

    if (Either.isRight(changelog) && store.requirements.has(Requirement.changedFiles))
      yield* checkSidedata(report, changelog.right.log)
    const lengthNow = yield* lengthOf(yield* openToScan(store, changelogName))
    const isNewer = (changeset: number): boolean => lengthNow > changesets && changeset >= changesets
    crossCheck({ report, references, extent, revlogs, isNewer })
    if (hasFncache(store)) checkFncache(store, report, yield* readFncache(store), revlogs.values())
    if (yield* hasJournal(store)) {
      const detail = 'a transaction is unfinished; if Mercurial is not running, run "hg recover"'
      report.warning("", "Journal", detail, { file: `${store.folder}journal` })
    }
    for (const file of locked) {
      const lock = store.bytes.lockControl && (yield* store.bytes.lockControl.find(file))
      if (!lock) continue
      const detail = `${lock.holder} holds its lock; if that writer is gone, remove ${lock.file}, or have repair break it`
      report.warning("", "Lock", detail, { file })
    }

    const filelogs = [...revlogs.values()].filter(
      ({ name }) => references.fileNodes.has(name) || references.fileChangesets.has(name)
    )
    const fileRevisions = filelogs.reduce((sum, { nodes }) => sum + nodes.length, 0)
    return { changesets, files: filelogs.length, fileRevisions, ...report.sorted() }
  }).pipe(Effect.scoped)
