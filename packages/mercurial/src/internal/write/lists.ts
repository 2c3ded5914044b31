/** The plain files that change with changesets. */
import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { bookmarksFile, withBookmarks } from "../format/bookmarks.js"
import { areSame, type Binary, toBytes } from "../format/ByteString.js"
import { encodeFolders } from "../format/encoding.js"
import { phaseRootsFile, type Root, withRoots } from "../format/phases.js"
import { bookmarksHome } from "../layout/bookmarksHome.js"
import { type Fncache, fncacheKey, hasFncache, parseFncache } from "../layout/fncache.js"
import type { Store } from "../layout/RepositoryLayout.js"
import { openFile, type PlainFile, saveFile } from "../store/plainFiles.js"
import type { Desk } from "./Writer.js"

const parsed = new WeakMap<PlainFile, Fncache & { readonly files: Set<Binary> }>()

/** It is parsed once, however many commits follow. */
export const fncacheIn = (store: Store, file: PlainFile): Fncache & { readonly files: Set<Binary> } =>
  parsed.get(file) ?? parsed.set(file, parseFncache(store, file.bytes)).get(file)!

/** `names` are of files in the store, such as `data/README.i`. */
export const addToFncache = Effect.fnUntraced(function* (
  { store, files }: Desk,
  names: ReadonlyArray<Binary>
): Effect.fn.Return<void, CommitError> {
  if (!hasFncache(store)) return
  const before = yield* files.recall(store.bytes, fncacheKey(store))
  const fncache = fncacheIn(store, before)
  const lacking = names.filter((name) => !fncache.files.has(name))
  if (lacking.length === 0) return
  const after = yield* files.append(store.bytes, before, toBytes(`${lacking.map(encodeFolders).join("\n")}\n`))
  for (const name of lacking) fncache.files.add(name)
  parsed.delete(before)
  parsed.set(after, fncache)
})

export const phaseRootsKey = (store: Store): string => store.folder + phaseRootsFile

export const changeRoots = Effect.fnUntraced(function* (
  { store, files }: Desk,
  added: ReadonlyArray<Root>,
  dropped: ReadonlyArray<Root>
): Effect.fn.Return<void, CommitError> {
  if (added.length + dropped.length === 0) return
  const file = yield* files.recall(store.bytes, phaseRootsKey(store))
  const [old = new Uint8Array(), next] = [file.bytes, withRoots(file.bytes, added, dropped)]
  // An append needs no backup.
  const hasGrown = next && next.length > old.length && areSame(old, next.subarray(0, old.length))
  yield* hasGrown ? files.append(store.bytes, file, next.subarray(old.length)) : saveFile(store.bytes, file, next)
})

/** `undefined` removes one. */
export const moveBookmarks = Effect.fnUntraced(function* (
  { store }: Desk,
  nodes: ReadonlyMap<Binary, string | undefined>
): Effect.fn.Return<void, CommitError> {
  if (nodes.size === 0) return
  const { bytes, folder } = yield* bookmarksHome(store)
  const file = yield* openFile(bytes, folder + bookmarksFile)
  yield* saveFile(bytes, file, withBookmarks(file.bytes, nodes))
})
