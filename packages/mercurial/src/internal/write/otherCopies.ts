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

const blobCopy = Effect.fnUntraced(function* (layout: RepositoryLayout, name: RevlogName, rev: number) {
  const blob = (yield* blobsIn(layout, name)).get(rev)
  if (blob === undefined) return []
  const file = blobKey(layout, blob)
  if (!(yield* exists(layout.store, file))) return []
  for (const other of (yield* revlogsListed(layout, yield* listFolder(layout, layout))).keys()) {
    // What cannot be read refers to nothing.
    const blobs = yield* Effect.catchIf(blobsIn(layout, other), isDamage, () => Effect.succeed([]))
    const [twin] = [...blobs].find(([at, it]) => it === blob && (other !== name || at !== rev)) ?? []
    if (twin !== undefined)
      return [
        { file, stays: `revision ${twin} of ${printable(trackedPathOf(other)!)} has the same content; censor that too` }
      ]
  }
  return [{ file, stays: undefined }]
})

const inStore = (layout: RepositoryLayout, name: RevlogName, rev: number): Effect.Effect<Array<OtherCopy>, ReadError> =>
  Effect.zipWith(blobCopy(layout, name, rev), mercurialBackups(layout, name), (blobs, backups) => [
    ...blobs,
    ...backups.map((file) => ({ file, stays: undefined }))
  ])

export const otherCopies: (
  layout: RepositoryLayout,
  keys: RevlogKeys,
  rev: number
) => Effect.Effect<Array<OtherCopy>, ReadError> = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  { name, key }: RevlogKeys,
  rev: number
) {
  const { store, folder } = layout.home
  const tails = (yield* keysUnder(layout.store, key.slice(0, -".i".length))).filter((file) =>
    /\.cut-\d+-[0-9a-f]{8}$/.test(file)
  )
  const bundles = yield* Effect.forEach(["strip-backup/", "shelved/"], (name) => keysUnder(store, folder + name))
  const stays = "it may be the only copy of other revisions"
  return [...(yield* inStore(layout, name, rev)), ...[...tails, ...bundles.flat()].map((file) => ({ file, stays }))]
})

/** The options with which to remove a file that holds a censored text. */
export const erasing = { erase: true, immutable: true } as const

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
    const blobs = yield* Effect.forEach(
      [...before.keys()].filter((rev) => !after.has(rev)),
      (rev) => blobCopy(layout, name, rev)
    )
    return [
      ...blobs.flat().flatMap(({ file, stays }) => (stays === undefined ? [file] : [])),
      ...(yield* mercurialBackups(layout, name))
    ]
  })
  const files = yield* Effect.mapError(find, (cause) => {
    const detail = `Nothing was censored, since its other copies could not be looked for. ${cause.message}`
    return cause._tag === "StoreFailure" ? cause : new StoreFailure({ key, reason: "Refused", detail, cause })
  })
  for (const file of files) yield* removeFile(layout.store, file, erasing)
})
