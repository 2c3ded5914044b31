import { runCollect } from "#effect"
import { ByteStore, type Entry, ExternalTexts, InvalidKey, type OpenError, Revlog } from "@revlog/core"
import { type LoadedRevlog, loadRevlog, type Trust } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { lfsTexts } from "../../lfsTexts.js"
import { type ByteString, byteStringOf, printable, toUnicode } from "../format/ByteString.js"
import { decodeName, fileOf } from "../format/encoding.js"
import type { RevlogName } from "../format/names.js"
import { writeOptionsOf } from "../format/requirements.js"
import { lfsFolder } from "./blobs.js"
import type { RepositoryLayout } from "./RepositoryLayout.js"

/** The keys of one revlog's files. */
export interface RevlogKeys {
  readonly name: RevlogName
  readonly key: string
  readonly companionKey: (ending: string) => string
  /** The ending of the key, or of a file that `companionKey` has named. A hashed key does not show it. */
  readonly endingOf: (file: string) => string | undefined
}

export interface Opened {
  readonly log: Revlog.Revlog
  readonly keys: RevlogKeys
}

export const v1EntrySize = 64

/** The index that a companion's key lies beside, unless its name is hashed. Any other key is given back. */
export const indexBeside = (key: string): string => key.replace(/(\.d|-[0-9a-f]{8}\.(idx|dat|sda))$/, ".i")

/** For messages: it names no file if the store is `plain` and the name is not UTF-8. */
export const keyOf = (layout: RepositoryLayout, file: ByteString): string => {
  const path = fileOf(file, layout.encoding)
  return layout.folder + (toUnicode(path) ?? printable(path))
}

export const keysOf = (layout: RepositoryLayout, name: RevlogName): Effect.Effect<RevlogKeys, InvalidKey> => {
  const key = keyOf(layout, `${name}.i`)
  if (layout.encoding === "plain" && toUnicode(name) === undefined) {
    const detail =
      'this old repository keeps names unencoded, and keys must be UTF-8; use a copy made by "hg clone --pull"'
    return Effect.fail(new InvalidKey({ key, detail }))
  }
  const endings = new Map([[key, ".i"]])
  const companionKey = (ending: string): string => {
    const file = keyOf(layout, name + byteStringOf(ending))
    endings.set(file, ending)
    return file
  }
  return Effect.succeed({ name, key, companionKey, endingOf: (file) => endings.get(file) })
}

/** `undefined` if the key is hashed, or is no index file of this store. */
export const nameOfKey = (layout: RepositoryLayout, key: string): RevlogName | undefined =>
  // The dot is escaped if the tracked path ends with a slash.
  key.startsWith(layout.folder) && /(\.|\/~2e)i$/.test(key)
    ? decodeName(byteStringOf(key.slice(layout.folder.length)), layout.encoding)?.slice(0, -".i".length)
    : undefined

export const externalTextsOf = (layout: RepositoryLayout): typeof ExternalTexts.Service =>
  lfsTexts(layout.store, { prefix: layout.folder + lfsFolder })

// Spreading several objects into one is many times slower, and this runs for every filelog.
const optionsOf = (
  layout: RepositoryLayout,
  { name, companionKey }: RevlogKeys,
  options?: Revlog.OpenOptions
): Revlog.OpenOptions =>
  Object.assign(writeOptionsOf(layout.requirements, name), layout.limits, { companionKey, exactKey: true }, options)

export const openKeys = (
  layout: RepositoryLayout,
  keys: RevlogKeys,
  options?: Revlog.OpenOptions
): Effect.Effect<Revlog.Revlog, OpenError, Scope.Scope> => {
  const opened = Effect.provideService(Revlog.open(keys.key, optionsOf(layout, keys, options)), ByteStore, layout.store)
  return layout.readsBlobs ? Effect.provideService(opened, ExternalTexts, externalTextsOf(layout)) : opened
}

/** Loads a revlog for use in plain functions. A missing revlog is an empty one. */
export const loadNamed = (
  layout: RepositoryLayout,
  name: RevlogName,
  options?: Revlog.OpenOptions,
  trust?: Trust
): Effect.Effect<LoadedRevlog, OpenError> =>
  Effect.flatMap(keysOf(layout, name), (keys) => loadKeys(layout, keys, options, trust))

export const loadKeys = (
  layout: RepositoryLayout,
  keys: RevlogKeys,
  options?: Revlog.OpenOptions,
  trust?: Trust
): Effect.Effect<LoadedRevlog, OpenError> =>
  loadRevlog(
    layout.store,
    keys.key,
    optionsOf(layout, keys, { create: true, ...options }),
    layout.readsBlobs ? externalTextsOf(layout) : undefined,
    trust
  )

export const openRevlog = (
  layout: RepositoryLayout,
  name: RevlogName,
  options?: Revlog.OpenOptions
): Effect.Effect<Revlog.Revlog, OpenError, Scope.Scope> =>
  Effect.flatMap(keysOf(layout, name), (keys) => openKeys(layout, keys, options))

/** A missing revlog is an empty one. */
export const openNamed = (layout: RepositoryLayout, name: RevlogName): Effect.Effect<Opened, OpenError, Scope.Scope> =>
  Effect.flatMap(keysOf(layout, name), (keys) =>
    Effect.map(openKeys(layout, keys, { create: true }), (log) => ({ log, keys }))
  )

export const entriesOf = (log: Revlog.Revlog, range?: Revlog.RevisionRange): Effect.Effect<ReadonlyArray<Entry>> =>
  runCollect(log.entries(range))

/** How many of the first items of `a` are alike in `b`. */
export const sharedLength = <A, B>(
  a: ReadonlyArray<A>,
  b: ReadonlyArray<B>,
  areAlike: (a: A, b: B) => boolean
): number => {
  const first = a.findIndex((item, at) => at >= b.length || !areAlike(item, b[at]!))
  return first < 0 ? a.length : first
}

export const haveSameNode = (a: Entry, b: Entry): boolean => a.node === b.node

/** Whether an error says that stored bytes are lost, and not that they are out of reach. */
export const isDamage = (error: { readonly _tag: string; readonly reason?: string }): boolean =>
  ["CorruptRevlog", "NotARevlog", "UnknownFormat"].includes(error._tag) ||
  (error._tag === "StoreFailure" && error.reason === "Damaged")

/** The entries that lie in the first `size` bytes of the index. */
export const entriesWithin = (revlog: LoadedRevlog, size: number): ReadonlyArray<Entry> => {
  const [{ inline, files, docketSizes }, entries] = [revlog.info, revlog.entries()]
  const entrySize = inline ? v1EntrySize : (files[docketSizes ? 1 : 0]?.size ?? 0) / entries.length
  let end = 0
  return entries.filter(({ chunkLength }) => (end += entrySize + (inline ? Math.max(0, chunkLength) : 0)) <= size)
}
