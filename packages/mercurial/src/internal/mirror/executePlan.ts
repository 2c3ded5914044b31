/** The writes of a copy. */
import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { CopyRepositoryError } from "../../RepositoryError.js"
import type { Copied, CopyChange } from "../api.js"
import { bookmarksFile } from "../format/bookmarks.js"
import { areSame, byteOrder, printable } from "../format/ByteString.js"
import { markersFile } from "../format/markers.js"
import { changelogName, type RevlogName, trackedPathOf } from "../format/names.js"
import { phaseRootsFile } from "../format/phases.js"
import { bookmarksHome } from "../layout/bookmarksHome.js"
import { belongsInFncache, updateFncache } from "../layout/fncache.js"
import { formatInventory, type Row } from "../layout/inventory.js"
import { listFolder } from "../layout/listing.js"
import { narrowspecFile } from "../layout/narrow.js"
import { keyOf } from "../layout/revlogs.js"
import { inWorkers, retryStale } from "../store/loops.js"
import { exists, keysUnder, saveFile, writeFile } from "../store/plainFiles.js"
import type { Transaction } from "../volume/Volume.js"
import { writtenOf } from "./compareRefs.js"
import { copyBlob, eraseCensored, planBlobs } from "./copyBlobs.js"
import { copyPublishing } from "./copyPublishing.js"
import { copyFirst, copyRevlog, type Outcome, type Run } from "./copyRevlog.js"
import { companionsIn } from "./RepositoryState.js"
import { requireUnstripped } from "./source.js"
import { writeRequirements } from "./target.js"

type Rows = Map<RevlogName, Row>

/** In the source's order, so that the two files are the same where they can be. */
const copyFncache = ({ source, store }: Run, rows: Rows) => {
  const listed = [...rows].filter(([name]) => belongsInFncache(name))
  const files = new Set(listed.flatMap(([name, { endings }]) => endings.map((ending) => name + ending)))
  return updateFncache(store, () => [...[...source.fncache.files].filter((file) => files.has(file)), ...files])
}

const copyNarrowspec = Effect.fnUntraced(function* ({ source, store: { bytes, folder, home } }: Run) {
  yield* writeFile(bytes, folder + narrowspecFile, source.narrowspec)
  // Mercurial refuses a clone whose working copy has another extent, even if it has no working copy.
  if (!(yield* exists(home.bytes, `${home.folder}dirstate`)))
    yield* writeFile(home.bytes, `${home.folder}${narrowspecFile}.dirstate`, source.narrowspec)
})

/** Notes the versions of the companions that were written, if the store lists such files. */
const noteCompanions = Effect.fnUntraced(function* ({ store, current }: Run, rows: Rows) {
  const written = [...rows].filter(([name, { endings }]) => !current.has(name) && endings.length > 1)
  const [first] = written.map(([name, { endings }]) => keyOf(store, name + endings[1]!))
  if (first === undefined || !(yield* keysUnder(store.bytes, first)).includes(first)) return
  const listing = yield* listFolder(store, store)
  for (const [name, row] of written) {
    const companions = { source: row.companions?.source ?? [], target: companionsIn(store, listing, name, row.endings) }
    rows.set(name, { ...row, companions })
  }
})

const plannedChanges = ({ source, target, tasks, marksPlan }: Run): Array<CopyChange> =>
  target.isNew
    ? []
    : [
        ...target.newRequirements.map(
          (name) => ({ kind: "Requirements", detail: `requirement ${name} added` }) as const
        ),
        ...tasks.flatMap(({ name, standing }) =>
          standing.toCensor.map(
            (rev) =>
              ({
                kind: "Censored",
                detail: `revision ${rev} of ${printable(trackedPathOf(name) ?? name)} censored`
              }) as const
          )
        ),
        ...(areSame(source.narrowspec, target.narrowspec)
          ? []
          : [{ kind: "Narrowspec", detail: "narrowspec replaced" } as const]),
        ...marksPlan.changes
      ]

export const carryOut = Effect.fnUntraced(function* (
  run: Run,
  transaction: Transaction,
  onProgress: Revlog.OnProgress | undefined
): Effect.fn.Return<Copied, CopyRepositoryError, Scope.Scope> {
  const { source, target, store, origin, sourceId, shared, concurrency } = run
  // In the order in which bundles and archives read them.
  const tasks = run.tasks.toSorted((a, b) => byteOrder(a.name, b.name))
  const { marks } = run.marksPlan
  const [length, removed] = [source.changesets.length, target.changesets.length - shared]
  const blobs = planBlobs(run)
  const changes = plannedChanges(run)
  const rows: Rows = new Map(run.current)

  const work = tasks.length + blobs.toLookAt.length
  const growing = tasks.filter(
    ({ length, standing }) => length > standing.alike && standing.alike === standing.entries.length
  )
  yield* transaction.prepare(
    [...growing.map(({ name }) => name), ...(shared < length ? [changelogName] : [])].map((name) => `${name}.i`)
  )
  if (target.isNew || target.newRequirements.length > 0) yield* writeRequirements(store, target.isNew)

  changes.push(...(yield* copyPublishing(run)))
  let [done, revlogs, bytes] = [0, 0, 0]
  const advance = (moved: number): void => {
    bytes += moved
    onProgress?.(++done, work + 1)
  }
  const note = (name: RevlogName, { row, isChanged, bytes }: Outcome): void => {
    if (row) rows.set(name, row)
    if (isChanged) revlogs++
    advance(bytes)
  }
  const copyChangelog = (length: number) =>
    retryStale(Effect.andThen(requireUnstripped(source), copyFirst(run, source.changelog, length)))

  // The changelog is cut first and grows last, so that all it refers to is there at every step.
  if (removed > 0) yield* copyChangelog(shared)
  yield* eraseCensored(run, blobs)
  yield* inWorkers(blobs.toLookAt, concurrency, (blob) => Effect.map(copyBlob(run, blobs, blob), advance))
  yield* inWorkers(tasks, concurrency, (task) =>
    Effect.map(copyRevlog(run, task), (outcome) => note(task.name, outcome))
  )
  const hasNewFncache = yield* copyFncache(run, rows)
  if (hasNewFncache && revlogs === 0) changes.push({ kind: "Fncache", detail: "fncache mended" })

  // Before the changelog grows, or secret changesets would be public for a moment.
  yield* requireUnstripped(source)
  if (!areSame(target.marks.phaseRoots, marks.phaseRoots))
    yield* writeFile(store.bytes, store.folder + phaseRootsFile, marks.phaseRoots)
  if (!areSame(target.marks.markers, marks.markers))
    yield* writeFile(store.bytes, store.folder + markersFile, marks.markers)
  if (source.narrowspec ?? target.narrowspec) yield* copyNarrowspec(run)
  const grown = length > 0 ? yield* copyChangelog(length) : { row: undefined, isChanged: false, bytes: 0 }
  if (!areSame(target.marks.bookmarks, marks.bookmarks)) {
    const home = yield* bookmarksHome(store)
    yield* writeFile(home.bytes, home.folder + bookmarksFile, marks.bookmarks)
  }

  note(changelogName, { ...grown, isChanged: grown.isChanged || removed > 0 })
  yield* noteCompanions(run, rows)
  const whole = blobs.whole.size > 0 ? [...blobs.whole].sort() : undefined
  const inventory = { origin, isFinished: true, written: writtenOf(sourceId, marks), blobs: whole, revlogs: rows }
  yield* saveFile(store.bytes, target.inventoryFile, formatInventory(inventory))
  return {
    changesets: length,
    added: length - shared,
    removed,
    revlogs,
    bytes,
    changes,
    omitted: [...run.omitted, ...blobs.omitted],
    sourceProblems: [...run.sourceProblems, ...blobs.problems]
  }
})
