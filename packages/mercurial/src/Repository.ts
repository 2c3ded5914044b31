/** Mercurial repositories, in any `ByteStore`. */
import { fromNullishOr } from "#effect"
import type { CommitError, StoreError } from "@revlog/core"
import { traced as inRecordedSpan } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Copied, CopyOptions, CreateOptions, NewChangeset, OpenOptions, Repository } from "./internal/api.js"
import { moveBookmark } from "./internal/commit/bookmarks.js"
import { Committer } from "./internal/commit/commit.js"
import { backOut, merge } from "./internal/commit/merge.js"
import { closeBranch, tag } from "./internal/commit/names.js"
import { annotate } from "./internal/diff/annotate.js"
import { diff } from "./internal/diff/diff.js"
import { censor } from "./internal/erase/censor.js"
import { strip } from "./internal/erase/strip.js"
import { byteStringOf } from "./internal/format/ByteString.js"
import { toEntry } from "./internal/format/manifest.js"
import { filelogName } from "./internal/format/names.js"
import { readChanges } from "./internal/history/changes.js"
import { withRefs } from "./internal/history/changesetInfo.js"
import { phaseOf, readChangeset, streamChangesets, watchChangesets } from "./internal/history/changesets.js"
import { fileHistory, readFile, readRevision } from "./internal/history/files.js"
import { headOf, mergeBase, openHeads } from "./internal/history/heads.js"
import { log } from "./internal/history/log.js"
import { listFiles } from "./internal/history/manifests.js"
import { listNames } from "./internal/history/names.js"
import { makeReader } from "./internal/history/Reader.js"
import { treeAt } from "./internal/history/tree.js"
import { VisibleGraphCache } from "./internal/history/VisibleGraphCache.js"
import { readConfig } from "./internal/layout/hgrc.js"
import { maxTextSizeOf } from "./internal/layout/RepositoryLayout.js"
import { keysOf } from "./internal/layout/revlogs.js"
import { settingsOf } from "./internal/layout/settings.js"
import { copy as copyRepository } from "./internal/mirror/copy.js"
import { receive } from "./internal/receive/receive.js"
import { makeOffering } from "./internal/send/offer.js"
import { verify } from "./internal/verify/verify.js"
import { isRepository, openOnVolume } from "./internal/volume/open.js"
import { defaultGraceMillis } from "./internal/volume/packed/Maintenance.js"
import { remove as removeRepository } from "./internal/volume/remove.js"
import { uncached } from "./internal/volume/Volume.js"
import { access } from "./internal/write/access.js"
import { Writer } from "./internal/write/Writer.js"
import type { Place } from "./Place.js"
import type { CopyRepositoryError, OpenRepositoryError } from "./RepositoryError.js"

export type * from "./internal/api.js"
export type * from "./internal/transferApi.js"

const span =
  (operation: string, attributes: Record<string, unknown>) =>
  <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    inRecordedSpan(`Repository.${operation}`, attributes, () => work)

/**
 * Opens the repository at a place. It reads the requirements and no more, and writes only to `create` one.
 *
 * @example
 * ```ts
 * import { ByteStore } from "@revlog/core/v4"
 * import { Repository } from "@revlog/mercurial/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const wiki = Effect.gen(function* () {
 *   return yield* Repository.open({ store: yield* ByteStore, prefix: "wiki" }, { create: true })
 * })
 * ```
 */
export const open = (
  place: Place,
  options?: OpenOptions & CreateOptions
): Effect.Effect<Repository, OpenRepositoryError, Scope.Scope> =>
  Effect.gen(function* () {
    const layout = yield* openOnVolume(place, options)
    const reader = yield* makeReader({ ...layout, awaitRewrite: layout.volume.awaitRewrite })
    const [writer, graphCache] = [new Writer(reader), new VisibleGraphCache(reader)]
    const [committer, offer] = [new Committer(reader, writer), makeOffering(reader, graphCache)]
    const traced = (operation: string, id?: number | string) => span(operation, { repository: layout.repository, id })
    const repository: Repository = {
      name: layout.repository,
      requirements: layout.requirements,
      maxTextSize: maxTextSizeOf(layout),
      at: (id) => treeAt(reader, id).pipe(traced("at", id)),
      log: (options) => log(reader, options),
      diff: (from, to, options) => diff(reader, from, to, options),
      annotate: (id, path, options) => annotate(reader, id, byteStringOf(path), options).pipe(traced("annotate", id)),
      head: (branch) => Effect.map(headOf(reader, byteStringOf(branch)), fromNullishOr),
      heads: (branch) => Effect.flatMap(openHeads(reader, byteStringOf(branch)), (heads) => withRefs(reader, heads)),
      mergeBase: (a, b) => mergeBase(reader, a, b),
      readRevision: (path, node) => readRevision(reader, byteStringOf(path), node).pipe(traced("readRevision")),
      length: Effect.flatMap(reader.changelog, (changelog) => changelog.length),
      changeset: (id) => readChangeset(reader, id).pipe(traced("changeset", id)),
      changesets: (range) => streamChangesets(reader, range),
      files: (id) =>
        readChangeset(reader, id).pipe(
          Effect.flatMap(({ manifest }) => listFiles(reader, manifest)),
          Effect.map((lines) => lines.map(toEntry)),
          traced("files", id)
        ),
      readFile: (id, path) => readFile(reader, id, byteStringOf(path)).pipe(traced("readFile", id)),
      history: (id, path) => fileHistory(reader, id, byteStringOf(path)).pipe(traced("history", id)),
      changes: (id) => readChanges(reader, id).pipe(traced("changes", id)),
      phase: (id) => phaseOf(reader, id),
      bookmarks: listNames(reader, "bookmarks"),
      tags: listNames(reader, "tags"),
      branches: listNames(reader, "branches"),
      refresh: reader.refresh.pipe(traced("refresh")),
      watch: (options) => watchChangesets(reader, options),
      // Only a commit with preconditions can fail them, which the two signatures say.
      commit: ((changeset: NewChangeset) => committer.commit(changeset).pipe(traced("commit"))) as Repository["commit"],
      merge: (options) => merge(committer, options).pipe(traced("merge", options.from)),
      backOut: (id, options) => backOut(committer, id, options).pipe(traced("backOut", id)),
      tag: (name, id, options) => tag(committer, name, id, options).pipe(traced("tag", id)),
      closeBranch: (name, options) => closeBranch(committer, name, options).pipe(traced("closeBranch", name)),
      censor: (path, options) => censor(reader, writer, byteStringOf(path), options).pipe(traced("censor")),
      strip: (id, options) => strip(reader, writer, id, options).pipe(traced("strip", id)),
      setBookmark: (name, id) => moveBookmark(reader, writer, name, id).pipe(traced("setBookmark", id)),
      removeBookmark: (name) => moveBookmark(reader, writer, name).pipe(traced("removeBookmark")),
      settings: Effect.map(readConfig(layout), settingsOf),
      offer: (options) => offer(options).pipe(traced("offer")),
      receive: (body, options) => receive(reader, graphCache.latest, writer, body, options).pipe(traced("receive")),
      verify: (options) =>
        Effect.suspend(() => {
          const checked = uncached(layout)
          return Effect.andThen(checked.volume.refresh, verify(checked, options))
        }).pipe(traced("verify")),
      repair: (options = {}) => layout.volume.repair(options).pipe(traced("repair")),
      gc: ({ grace = defaultGraceMillis } = {}) => layout.volume.gc(grace).pipe(traced("gc")),
      keyOf: (path) => Effect.map(keysOf(layout, filelogName(byteStringOf(path), layout.encoding)), ({ key }) => key),
      access: (key, options) => access(layout, key, options)
    }
    return repository
  }).pipe(span("open", { repository: place.name }))

/** Whether there is a repository at a place, even one that cannot be opened. */
export const exists = (place: Place): Effect.Effect<boolean, StoreError> => isRepository(place)

/**
 * Erases the repository at a place for good, even a damaged one; a working copy's files stay. Handles that are open then
 * fail to write. If this fails or is killed, call it again. A place with no repository is no error.
 */
export const remove = (place: Place): Effect.Effect<void, CommitError> =>
  removeRepository(place).pipe(span("remove", { repository: place.name }))

/**
 * Makes the history, bookmarks, phases and markers at `to` those that `from` had at one moment. It checks and moves only
 * what is missing, in one transaction: an interrupted copy changes nothing.
 *
 * @example
 * ```ts
 * import type { ByteStoreService } from "@revlog/core/v4"
 * import { Repository } from "@revlog/mercurial/v4"
 *
 * export const backUp = (store: ByteStoreService) =>
 *   Repository.copy({ store, prefix: "wiki" }, { store, prefix: "backups/wiki" })
 * ```
 */
export const copy = (from: Place, to: Place, options?: CopyOptions): Effect.Effect<Copied, CopyRepositoryError> =>
  copyRepository(from, to, options).pipe(span("copy", { from: from.name, to: to.name }))

/**
 * Splits the path of a file in a repository's store into the folder that holds `.hg` and the key from there, or gives
 * `undefined` if it is in no store. The path has `/` between its parts, and no links or `..`.
 */
export const around = (path: string): { readonly folder: string; readonly key: string } | undefined => {
  // A tracked folder named .hg is stored as .hg.hg, so the last one is the repository's.
  const [, before = "", key] = /^(.*\/)?(\.hg\/(?:(?:store|data|meta)\/.+|[^/]+))$/s.exec(path) ?? []
  return key === undefined ? undefined : { folder: before === "/" ? before : before.slice(0, -1), key }
}
