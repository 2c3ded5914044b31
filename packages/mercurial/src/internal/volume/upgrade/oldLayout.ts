/** The layout of releases c2a20bc and b2a8ea9, and of a repository that was uploaded file by file: a key for each revlog. */
import { catchAll, runCollect, streamOf, unwrapStream } from "#effect"
import { type ByteStoreService, type ReadError, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import { changelogName, type RevlogName } from "../../format/names.js"
import { formatOf } from "../../format/requirements.js"
import { revlogsListed } from "../../layout/listing.js"
import type { RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { isDamage, keyOf, openNamed } from "../../layout/revlogs.js"
import { sizeIn } from "../../store/plainFiles.js"
import { contentsOf } from "../contents.js"
import type { PackedVolume } from "../packed/PackedVolume.js"
import { readOpenTransaction } from "../plain/openTransaction.js"
import type { OpenTransaction } from "../Volume.js"
import { afterPush, type Intent, readIntent } from "./intent.js"

/** Reads the old keys until the volume has a log. Whoever packs it makes the log first, and then removes or replaces them. */
export const untilPacked = (packed: PackedVolume): ByteStoreService => {
  const { log } = packed
  const unlessPacked = <A>(
    read: Effect.Effect<A, StoreError>,
    readPacked: Effect.Effect<A, StoreError>,
    mayBeGone: (found: A) => Effect.Effect<boolean, StoreError>
  ) =>
    Effect.gen(function* () {
      if (log.exists) return yield* readPacked
      const found = yield* read
      if (yield* mayBeGone(found)) yield* log.refresh
      return log.exists ? yield* readPacked : found
    })
  return {
    open: (key, options) =>
      unlessPacked(log.store.open(key, options), packed.store.open(key, options), (snapshot) =>
        Effect.map(sizeIn(snapshot), (size) => size === undefined || /\/(00changelog\.i|requires)$/.test(key))
      ),
    list: (prefix) => {
      const [old, current] = [log.store, packed.store].map((it) =>
        Effect.map(runCollect(it.list(prefix)), (keys) => [...keys])
      )
      return unwrapStream(
        Effect.map(
          unlessPacked(old!, current!, () => Effect.succeed(true)),
          streamOf
        )
      )
    },
    commit: (...commit) => packed.store.commit(...commit)
  }
}

/** A volume's methods have only a store's errors. */
export const asStoreError = (
  layout: RepositoryLayout,
  cause: { readonly _tag: string; readonly message: string }
): StoreError =>
  cause instanceof StoreFailure
    ? cause
    : new StoreFailure({ key: layout.folder, reason: "Refused", detail: cause.message, cause })

/** A changelog that cannot be opened has nothing. */
export const hasLanded = (layout: RepositoryLayout, { lastChangeset }: Intent): Effect.Effect<boolean, StoreError> =>
  lastChangeset === undefined
    ? Effect.succeed(true)
    : openNamed(layout, changelogName).pipe(
        Effect.flatMap(({ log }) => Effect.isSuccess(log.entry(lastChangeset))),
        Effect.scoped,
        catchAll((error) => (isDamage(error) ? Effect.succeed(false) : Effect.fail(asStoreError(layout, error))))
      )

/** An intent, or the journal of a repository that was uploaded in the middle of a transaction. */
export const readOldTransaction = Effect.fnUntraced(function* (
  layout: RepositoryLayout
): Effect.fn.Return<OpenTransaction | undefined, StoreError> {
  const [journal, { snapshot, intent }] = yield* Effect.all([readOpenTransaction(layout), readIntent(layout)], {
    concurrency: 2
  })
  const isLanded = !journal && intent && (yield* hasLanded(layout, intent))
  if (journal || !intent || (isLanded && !intent.push)) return journal
  return {
    writer: "Commit",
    key: snapshot.key,
    version: snapshot.version,
    hasLanded: isLanded === true,
    sizeBefore: () => undefined,
    committed: (file) => Effect.succeed(isLanded ? afterPush(intent, file) : file.bytes)
  }
})

const companionsOf = (layout: RepositoryLayout, name: RevlogName): Effect.Effect<Array<string>, ReadError> =>
  /^v[01]$/.test(formatOf(layout.requirements, name))
    ? Effect.succeed([keyOf(layout, `${name}.d`)])
    : openNamed(layout, name).pipe(
        Effect.flatMap(({ log }) => log.info()),
        Effect.map(({ files }) => files.slice(1).map(({ file }) => file)),
        Effect.scoped,
        Effect.catchIf(isDamage, () => Effect.succeed([]))
      )

export const keysAtOnce = 32

/**
 * Each old key of the volume in order, with the companions that it may have. Most stores do not list those. `named` is
 * the same repository, where its fncache can still be read.
 */
export const findOldKeys = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  named: RepositoryLayout
): Effect.fn.Return<Map<string, Array<string>>, ReadError> {
  const { folder, holds } = contentsOf(layout.owner.folder)
  const listed = [...(yield* runCollect(layout.store.list(folder)))].filter(({ key }) =>
    holds(key.slice(folder.length))
  )
  const listing = new Map(listed.map(({ key, version }) => [key, version]))
  const keys = new Map(
    [...listing.keys()].sort().map((key) => [key, key.endsWith(".i") ? [key.replace(/i$/, "d")] : []])
  )
  const names = [...(yield* revlogsListed(named, listing)).keys(), changelogName]
  const find = (name: RevlogName) =>
    Effect.map(companionsOf(layout, name), (companions) => keys.set(keyOf(layout, `${name}.i`), companions))
  yield* Effect.forEach(
    names.filter((name) => keys.has(keyOf(layout, `${name}.i`))),
    find,
    { concurrency: keysAtOnce }
  )
  for (const companion of [...keys.values()].flat()) keys.delete(companion)
  return keys
})
