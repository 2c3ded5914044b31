import { runCollect, runForEachArray } from "#effect"
import * as Result from "#effect/Result"
import { nodeOf, nullNode, type ReadError, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { splitChangeset } from "../format/changeset.js"
import {
  changelogName,
  filelogName,
  isFilelog,
  isTree,
  manifestName,
  type RevlogName,
  treeName
} from "../format/names.js"
import { largefilesFolder } from "./blobs.js"
import { readFncache, revlogsIn } from "./fncache.js"
import type { HgDirectory, RepositoryLayout } from "./RepositoryLayout.js"
import { isDamage, keyOf, nameOfKey, openRevlog } from "./revlogs.js"

/** The version of each key of a store. */
export type Listing = ReadonlyMap<string, string>

/** The starts of all that Mercurial itself keeps in `.hg` and in a store. */
const knownStarts = [
  "00",
  "data/",
  "dh/",
  "meta/",
  "lfs/",
  "undo",
  largefilesFolder,
  "shelved/",
  "patches",
  "localtags"
]

const isDenied = (error: StoreError): boolean => error._tag === "StoreFailure" && error.reason === "PermissionDenied"

/**
 * The keys in a folder of the repository. Mercurial never lists, so a folder that cannot be read, such as `lost+found`,
 * is passed over. Whatever history refers to is opened by name, and fails then if it is out of reach.
 */
export const listFolder = (
  layout: RepositoryLayout,
  { store, folder }: HgDirectory,
  onLocked?: (key: string) => void
): Effect.Effect<Listing, StoreError> =>
  Effect.suspend(() => {
    const versions = new Map<string, string>()
    const add = (prefix: string): Effect.Effect<void, StoreError> =>
      runForEachArray(store.list(prefix), (keys) =>
        Effect.sync(() => {
          for (const { key, version, isLocked } of keys) {
            if (isLocked && !versions.has(key)) onLocked?.(key)
            versions.set(key, version)
          }
        })
      )
    const [first, ...others] = [...new Set([folder, layout.folder])].flatMap((it) =>
      knownStarts.map((start) => it + start)
    )
    const addKnown = Effect.andThen(
      add(first!),
      Effect.forEach(others, (prefix) => Effect.catchIf(add(prefix), isDenied, () => Effect.void))
    )
    return Effect.as(
      Effect.catchIf(add(folder), isDenied, () => addKnown),
      versions
    )
  })

/** Unlike `listFolder`, it passes over nothing. */
export const versionOfAll = ({ store, folder }: RepositoryLayout): Effect.Effect<string, StoreError> =>
  Effect.map(runCollect(store.list(folder)), (keys) => {
    const lines = Array.from(keys, ({ key, version }) => `${key}\0${version}`).sort()
    return nodeOf(new TextEncoder().encode(lines.join("\0")), nullNode, nullNode)
  })

export const isHashed = (layout: RepositoryLayout, key: string): boolean =>
  key.startsWith(`${layout.folder}dh/`) && key.endsWith(".i")

/** Mercurial keeps backups beside the files that it replaces, and a tracked file may be named like one. */
const mayBeBackup = (key: string): boolean => /\/(undo|journal)\.backup\.[^/]*\.i$/.test(key)

/** The filelogs of all paths that changesets mention, and the trees of their folders. */
const namesInChangesets = Effect.fnUntraced(function* (layout: RepositoryLayout) {
  const names = new Set<RevlogName>()
  const changelog = yield* openRevlog(layout, changelogName, { create: true })
  yield* Stream.runForEach(changelog.stream(), ({ text }) =>
    Effect.sync(() => {
      for (const path of Result.getOrUndefined(splitChangeset(text))?.files ?? []) {
        names.add(filelogName(path, layout.encoding))
        for (const { index } of path.matchAll(/\//g)) names.add(treeName(path.slice(0, index + 1)))
      }
    })
  )
  return names
}, Effect.scoped)

/** Finds the names behind hashed or ambiguous keys: from the fncache, else from history. Some may stay unknown. */
export const lookUpNames: (
  layout: RepositoryLayout,
  keys: Iterable<string>
) => Effect.Effect<Map<string, RevlogName>, ReadError> = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  keys: Iterable<string>
) {
  const wanted = new Set(keys)
  const found = new Map<string, RevlogName>()
  for (const candidates of [
    Effect.map(readFncache(layout), revlogsIn),
    Effect.catchIf(namesInChangesets(layout), isDamage, () => Effect.succeed([]))
  ]) {
    if (found.size === wanted.size) break
    for (const name of yield* candidates) {
      const key = keyOf(layout, `${name}.i`)
      if (wanted.has(key)) found.set(key, name)
    }
  }
  return found
})

/** The manifest, the trees and the filelogs in a listing, with their versions. Backups and caches are none of these. */
export const revlogsListed: (
  layout: RepositoryLayout,
  listing: Listing
) => Effect.Effect<Map<RevlogName, string>, ReadError> = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  listing: Listing
) {
  const isAmbiguous = (key: string): boolean => isHashed(layout, key) || mayBeBackup(key.slice(layout.folder.length))
  const known = yield* lookUpNames(layout, [...listing.keys()].filter(isAmbiguous))
  const revlogs = new Map<RevlogName, string>()
  for (const [key, version] of listing) {
    const name = isAmbiguous(key) ? known.get(key) : nameOfKey(layout, key)
    if (name !== undefined && (name === manifestName || isFilelog(name) || isTree(name))) revlogs.set(name, version)
  }
  return revlogs
})
