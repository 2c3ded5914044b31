/** The plain files that change with changesets. */
import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { bookmarksFile, withBookmarks } from "../format/bookmarks.js"
import { areSame, type ByteString, toBytes } from "../format/ByteString.js"
import { encodeFolders } from "../format/encoding.js"
import { formatMarkers, inVersion1, type Marker, markersFile, parseMarkers } from "../format/markers.js"
import { phaseRootsFile, type Root, withRoots } from "../format/phases.js"
import { bookmarksHome } from "../layout/bookmarksHome.js"
import { type Fncache, fncacheKey, hasFncache, parseFncache } from "../layout/fncache.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { openFile, type PlainFile, saveFile } from "../store/plainFiles.js"
import type { WriterHandles } from "./Writer.js"

const parsed = new WeakMap<PlainFile, Fncache & { readonly files: Set<ByteString> }>()

/** Parses the fncache once, however many commits follow. */
export const fncacheIn = (layout: RepositoryLayout, file: PlainFile): Fncache & { readonly files: Set<ByteString> } =>
  parsed.get(file) ?? parsed.set(file, parseFncache(layout, file.bytes)).get(file)!

/** `names` are of files in the store, such as `data/README.i`. */
export const addToFncache = Effect.fnUntraced(function* (
  { layout, files }: WriterHandles,
  names: ReadonlyArray<ByteString>
): Effect.fn.Return<void, CommitError> {
  if (!hasFncache(layout)) return
  const before = yield* files.recall(layout.store, fncacheKey(layout))
  const fncache = fncacheIn(layout, before)
  const lacking = names.filter((name) => !fncache.files.has(name))
  if (lacking.length === 0) return
  const after = yield* files.append(layout.store, before, toBytes(`${lacking.map(encodeFolders).join("\n")}\n`))
  for (const name of lacking) fncache.files.add(name)
  parsed.delete(before)
  parsed.set(after, fncache)
})

const phaseRootsKey = (layout: RepositoryLayout): string => layout.folder + phaseRootsFile

export const changeRoots = Effect.fnUntraced(function* (
  { layout, files }: WriterHandles,
  added: ReadonlyArray<Root>,
  dropped: ReadonlyArray<Root>
): Effect.fn.Return<void, CommitError> {
  if (added.length + dropped.length === 0) return
  const file = yield* files.recall(layout.store, phaseRootsKey(layout))
  const [old = new Uint8Array(), next] = [file.bytes, withRoots(file.bytes, added, dropped)]
  // An append needs no backup.
  const hasGrown = next && next.length > old.length && areSame(old, next.subarray(0, old.length))
  yield* hasGrown ? files.append(layout.store, file, next.subarray(old.length)) : saveFile(layout.store, file, next)
})

/** `added` are in version 1. A file of version 0 is converted to that. */
export const addMarkers = Effect.fnUntraced(function* (
  { layout, files }: WriterHandles,
  added: ReadonlyArray<Marker>
): Effect.fn.Return<void, CommitError> {
  const file = yield* files.open(layout.store, layout.folder + markersFile)
  const old = file.bytes?.[0] === 0 ? parseMarkers(file.bytes).markers : []
  const list = formatMarkers([...old, ...added].map((marker) => inVersion1(marker).bytes))
  yield* file.bytes?.length && file.bytes[0] !== 1
    ? saveFile(layout.store, file, list)
    : files.append(layout.store, file, file.bytes?.length ? list.subarray(1) : list)
})

/** `undefined` removes one. */
export const moveBookmarks = Effect.fnUntraced(function* (
  { layout }: WriterHandles,
  nodes: ReadonlyMap<ByteString, string | undefined>
): Effect.fn.Return<void, CommitError> {
  if (nodes.size === 0) return
  const { store, folder } = yield* bookmarksHome(layout)
  const file = yield* openFile(store, folder + bookmarksFile)
  yield* saveFile(store, file, withBookmarks(file.bytes, nodes))
})
