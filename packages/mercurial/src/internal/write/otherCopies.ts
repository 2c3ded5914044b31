/** Where a repository may hold the text of a revision, besides its revlog. */
import { type CommitError, type ReadError, RevisionFlags, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { OtherCopy } from "../api.js"
import { printable } from "../format/ByteString.js"
import { isFilelog, type RevlogName, trackedPathOf } from "../format/names.js"
import { type Blob, blobKey, blobOf, isStandin, mayHaveBlobs } from "../layout/blobs.js"
import { listFolder, lookUpNames, revlogsListed } from "../layout/listing.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { entriesOf, isDamage, keyOf, openRevlog, type RevlogKeys } from "../layout/revlogs.js"
import { exists, keysUnder, removeFile } from "../store/plainFiles.js"

/** The blob of each revision of a filelog that has one. */
export const blobsIn: (layout: RepositoryLayout, name: RevlogName) => Effect.Effect<Map<number, Blob>, ReadError> =
  Effect.fnUntraced(function* (layout: RepositoryLayout, name: RevlogName) {
    const blobs = new Map<number, Blob>()
    if (!mayHaveBlobs(layout) || !isFilelog(name)) return blobs
    const log = yield* openRevlog(layout, name, { create: true })
    for (const entry of yield* entriesOf(log)) {
      if (!(entry.flags & RevisionFlags.external) && !isStandin(layout, name)) continue
      const blob = blobOf(layout, name, entry, yield* log.read(entry.rev, { raw: true }))
      if (blob !== undefined) blobs.set(entry.rev, blob)
    }
    return blobs
  }, Effect.scoped)

/** The copies that Mercurial makes of a revlog that it splits or censors. They serve only `hg rollback`. */
export const mercurialBackups: (layout: RepositoryLayout, name: RevlogName) => Effect.Effect<Array<string>, ReadError> =
  Effect.fnUntraced(function* (layout: RepositoryLayout, name: RevlogName) {
    const spellings = [".i", ".d"].flatMap((ending) => [
      ...["undo", "journal"].flatMap((kind) => {
        const backup = name.replace(/[^/]*$/, (base) => `${kind}.backup.${base}${ending}`)
        return [backup, `${backup}.bck`]
      }),
      `${name}${ending}.tmpcensored`
    ])
    const keys = spellings.map((file) => keyOf(layout, file))
    const found = yield* Effect.filter(keys, (key) => exists(layout.store, key), { concurrency: "unbounded" })
    // A tracked file may be named like one.
    const indexOf = (key: string): string => keyOf(layout, spellings[keys.indexOf(key)]!.replace(/\.d$/, ".i"))
    const tracked = yield* lookUpNames(
      layout,
      found.map(indexOf).filter((key) => key.endsWith(".i"))
    )
    return found.filter((key) => !tracked.has(indexOf(key)))
  })

/** Some revisions of some filelogs. */
export type Revisions = ReadonlyMap<RevlogName, ReadonlySet<number>>

/** The blobs of some revisions. One stays if another revision has it too. */
const blobCopies = Effect.fnUntraced(function* (layout: RepositoryLayout, revisions: Revisions) {
  const copies = new Map<Blob, OtherCopy>()
  for (const [name, revs] of revisions)
    for (const [rev, blob] of yield* blobsIn(layout, name))
      if (revs.has(rev) && (yield* exists(layout.store, blobKey(layout, blob))))
        copies.set(blob, { file: blobKey(layout, blob), stays: undefined })
  for (const name of copies.size > 0 ? (yield* revlogsListed(layout, yield* listFolder(layout, layout))).keys() : [])
    // What cannot be read refers to nothing.
    for (const [rev, blob] of yield* Effect.catchIf(blobsIn(layout, name), isDamage, () => Effect.succeed([]))) {
      const copy = copies.get(blob)
      if (!copy || copy.stays !== undefined || revisions.get(name)?.has(rev)) continue
      copies.set(blob, {
        ...copy,
        stays: `revision ${rev} of ${printable(trackedPathOf(name)!)} has the same content; censor that too`
      })
    }
  return [...copies.values()]
})

export const otherCopies: (
  layout: RepositoryLayout,
  revisions: Revisions
) => Effect.Effect<Array<OtherCopy>, ReadError> = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  revisions: Revisions
) {
  const copies = yield* blobCopies(layout, revisions)
  const stays = "it may be the only copy of other revisions"
  for (const name of revisions.keys()) {
    for (const file of yield* mercurialBackups(layout, name)) copies.push({ file, stays: undefined })
    for (const file of yield* keysUnder(layout.store, keyOf(layout, `${name}.i`).slice(0, -".i".length)))
      if (/\.cut-\d+-[0-9a-f]{8}$/.test(file)) copies.push({ file, stays })
  }
  const { store, folder } = layout.home
  for (const name of ["strip-backup/", "shelved/"])
    for (const file of yield* keysUnder(store, folder + name)) copies.push({ file, stays })
  return copies
})

/** The options with which to remove a file that holds a censored text. */
export const erasing = { erase: true, immutable: true } as const

/** Erases those that need not stay. */
export const eraseCopies = (
  { store }: RepositoryLayout,
  copies: ReadonlyArray<OtherCopy>
): Effect.Effect<void, CommitError> =>
  Effect.forEach(copies, ({ file, stays }) => (stays === undefined ? removeFile(store, file, erasing) : Effect.void), {
    discard: true
  })

/**
 * Erases the other copies of censored texts. `censored` shows the revlog as it is about to be. Call it before the
 * censoring, since afterwards nothing records which blobs it had.
 */
export const eraseOtherCopies = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  censored: RepositoryLayout,
  { name, key }: RevlogKeys
): Effect.fn.Return<void, CommitError> {
  const find = Effect.gen(function* () {
    const [before, after] = [yield* blobsIn(layout, name), yield* blobsIn(censored, name)]
    const revs = new Set([...before.keys()].filter((rev) => !after.has(rev)))
    const backups = (yield* mercurialBackups(layout, name)).map((file) => ({ file, stays: undefined }))
    return [...(yield* blobCopies(layout, new Map([[name, revs]]))), ...backups]
  })
  const copies = yield* Effect.mapError(find, (cause) => {
    const detail = `Nothing was censored, since its other copies could not be looked for. ${cause.message}`
    return cause._tag === "StoreFailure" ? cause : new StoreFailure({ key, reason: "Refused", detail, cause })
  })
  yield* eraseCopies(layout, copies)
})
