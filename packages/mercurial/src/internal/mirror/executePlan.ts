/** The writes of a copy. */
import type { Revlog } from "@revlog/core"
import { forEachPooled } from "@revlog/core/internal"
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
import { exists, keysUnder, saveFile, writeFile } from "../store/plainFiles.js"
import { retryStale } from "../store/retries.js"
import type { Transaction } from "../volume/Volume.js"
import { writtenOf } from "./compareRefs.js"
import { copyBlob, eraseCensored, planBlobs } from "./copyBlobs.js"
import { copyPublishing } from "./copyPublishing.js"
import { type CopyContext, copyFirst, copyRevlog, type Outcome } from "./copyRevlog.js"
import { companionsIn } from "./RepositoryState.js"
import { requireUnstripped } from "./source.js"
import { writeRequirements } from "./target.js"

type Rows = Map<RevlogName, Row>

/** In the source's order, so that the two files are the same where they can be. */
const copyFncache = ({ source, layout }: CopyContext, rows: Rows) => {
  const listed = [...rows].filter(([name]) => belongsInFncache(name))
  const files = new Set(listed.flatMap(([name, { endings }]) => endings.map((ending) => name + ending)))
  return updateFncache(layout, () => [...[...source.fncache.files].filter((file) => files.has(file)), ...files])
}

const copyNarrowspec = Effect.fnUntraced(function* ({ source, layout: { store, folder, home } }: CopyContext) {
  yield* writeFile(store, folder + narrowspecFile, source.narrowspec)
  // Mercurial refuses a narrow clone whose working copy has another narrowspec, even if nothing is checked out.
  if (!(yield* exists(home.store, `${home.folder}dirstate`)))
    yield* writeFile(home.store, `${home.folder}${narrowspecFile}.dirstate`, source.narrowspec)
})

/** Notes the versions of the companions that were written, if the store lists such files. */
const noteCompanions = Effect.fnUntraced(function* ({ layout, current }: CopyContext, rows: Rows) {
  const written = [...rows].filter(([name, { endings }]) => !current.has(name) && endings.length > 1)
  const [first] = written.map(([name, { endings }]) => keyOf(layout, name + endings[1]!))
  if (first === undefined || !(yield* keysUnder(layout.store, first)).includes(first)) return
  const listing = yield* listFolder(layout, layout)
  for (const [name, row] of written) {
    const companions = {
      source: row.companions?.source ?? [],
      target: companionsIn(layout, listing, name, row.endings)
    }
    rows.set(name, { ...row, companions })
  }
})

const plannedChanges = ({ source, target, tasks, refsPlan }: CopyContext): Array<CopyChange> =>
  target.isNew
    ? []
    : [
        ...target.newRequirements.map(
          (name) => ({ kind: "Requirements", detail: `requirement ${name} added` }) as const
        ),
        ...tasks.flatMap(({ name, comparison }) =>
          comparison.toCensor.map(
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
        ...refsPlan.changes
      ]

export const executePlan = Effect.fnUntraced(function* (
  context: CopyContext,
  transaction: Transaction,
  onProgress: Revlog.OnProgress | undefined
): Effect.fn.Return<Copied, CopyRepositoryError, Scope.Scope> {
  const { source, target, layout, origin, sourceId, shared, concurrency } = context
  // In the order in which bundles and archives read them.
  const tasks = context.tasks.toSorted((a, b) => byteOrder(a.name, b.name))
  const { refs } = context.refsPlan
  const [length, removed] = [source.changesets.length, target.changesets.length - shared]
  const blobs = planBlobs(context)
  const changes = plannedChanges(context)
  const rows: Rows = new Map(context.current)

  const work = tasks.length + blobs.toLookAt.length
  const growing = tasks.filter(
    ({ length, comparison }) => length > comparison.alike && comparison.alike === comparison.entries.length
  )
  yield* transaction.prepare(
    [...growing.map(({ name }) => name), ...(shared < length ? [changelogName] : [])].map((name) => `${name}.i`)
  )
  if (target.isNew || target.newRequirements.length > 0) yield* writeRequirements(layout, target.isNew)

  changes.push(...(yield* copyPublishing(context)))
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
    retryStale(Effect.andThen(requireUnstripped(source), copyFirst(context, source.changelog, length)))

  // The changelog is cut first and grows last, so that all it refers to is there at every step.
  if (removed > 0) yield* copyChangelog(shared)
  yield* eraseCensored(context, blobs)
  yield* Effect.forEach(blobs.toLookAt, (blob) => Effect.map(copyBlob(context, blobs, blob), advance), {
    concurrency,
    discard: true
  })
  yield* forEachPooled(tasks, concurrency, (task) =>
    Effect.map(copyRevlog(context, task), (outcome) => note(task.name, outcome))
  )
  const hasNewFncache = yield* copyFncache(context, rows)
  if (hasNewFncache && revlogs === 0) changes.push({ kind: "Fncache", detail: "fncache mended" })

  // Before the changelog grows, or secret changesets would be public for a moment.
  yield* requireUnstripped(source)
  if (!areSame(target.refs.phaseRoots, refs.phaseRoots))
    yield* writeFile(layout.store, layout.folder + phaseRootsFile, refs.phaseRoots)
  if (!areSame(target.refs.markers, refs.markers))
    yield* writeFile(layout.store, layout.folder + markersFile, refs.markers)
  if (source.narrowspec ?? target.narrowspec) yield* copyNarrowspec(context)
  const grown = length > 0 ? yield* copyChangelog(length) : { row: undefined, isChanged: false, bytes: 0 }
  if (!areSame(target.refs.bookmarks, refs.bookmarks)) {
    const home = yield* bookmarksHome(layout)
    yield* writeFile(home.store, home.folder + bookmarksFile, refs.bookmarks)
  }

  note(changelogName, { ...grown, isChanged: grown.isChanged || removed > 0 })
  yield* noteCompanions(context, rows)
  const whole = blobs.whole.size > 0 ? [...blobs.whole].sort() : undefined
  const inventory = { origin, isFinished: true, written: writtenOf(sourceId, refs), blobs: whole, revlogs: rows }
  yield* saveFile(layout.store, target.inventoryFile, formatInventory(inventory))
  return {
    changesets: length,
    added: length - shared,
    removed,
    revlogs,
    bytes,
    changes,
    omitted: [...context.omitted, ...blobs.omitted],
    sourceProblems: [...context.sourceProblems, ...blobs.problems]
  }
})
