/** The fncache lists the files of all filelogs and trees, by name. Nothing here trusts it to be right. */
import { type CommitError, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type Binary, toBinary, toBytes } from "../format/ByteString.js"
import { decodeFolders, encodeFolders, plainSpelling } from "../format/encoding.js"
import { isFilelog, isTree, type RevlogName } from "../format/names.js"
import { openFile, readFile, saveFile } from "../store/plainFiles.js"
import type { Store } from "./RepositoryLayout.js"

export interface Fncache {
  readonly files: ReadonlySet<Binary>
  /** Mercurial refuses one with an empty or unfinished line. */
  readonly isWellFormed: boolean
}

export const hasFncache = ({ encoding }: Store): boolean => encoding === "fncache" || encoding === "dotencode"

export const belongsInFncache = (name: RevlogName): boolean => isFilelog(name) || isTree(name)

export const fncacheKey = (store: Store): string => `${store.folder}fncache`

export const parseFncache = (
  { encoding }: Store,
  bytes: Uint8Array | undefined
): Fncache & { readonly files: Set<Binary> } => {
  const lines = decodeFolders(bytes ? toBinary(bytes) : "").split(/\r?\n/)
  const unfinished = lines.pop()
  const files = new Set(lines.filter(Boolean).map((file) => plainSpelling(file, encoding)))
  return { files, isWellFormed: unfinished === "" && !lines.includes("") }
}

export const readFncache = (store: Store): Effect.Effect<Fncache, StoreError> =>
  Effect.map(hasFncache(store) ? readFile(store.bytes, fncacheKey(store)) : Effect.succeed(undefined), (bytes) =>
    parseFncache(store, bytes)
  )

/** Written again without its torn line, it would pass for whole, and local clones would leave files out. */
export const requireWellFormed = (store: Store, fncache: Fncache): Effect.Effect<Fncache, StoreFailure> => {
  if (fncache.isWellFormed) return Effect.succeed(fncache)
  const detail = `The fncache of ${store.repository} has an empty or unfinished line, so nothing was written. Run "hg debugrebuildfncache" there.`
  return Effect.fail(new StoreFailure({ key: fncacheKey(store), reason: "Refused", detail }))
}

export const revlogsIn = ({ files }: Fncache): Array<RevlogName> =>
  [...files].flatMap((file) => (file.endsWith(".i") ? [file.slice(0, -2)] : [])).filter(belongsInFncache)

/** Commits only if `update` changes which files are listed, and says whether it did. */
export const updateFncache = (
  store: Store,
  update: (files: ReadonlySet<Binary>) => Iterable<Binary>
): Effect.Effect<boolean, CommitError> =>
  Effect.gen(function* () {
    if (!hasFncache(store)) return false
    const file = yield* openFile(store.bytes, fncacheKey(store))
    const old = parseFncache(store, file.bytes)
    const files = [...new Set(update(old.files))]
    if (old.isWellFormed && files.length === old.files.size && files.every((name) => old.files.has(name))) return false
    yield* saveFile(store.bytes, file, toBytes(files.map((name) => `${encodeFolders(name)}\n`).join("")))
    return true
  }).pipe(Effect.retry({ times: 20, while: (error) => error._tag === "Conflict" }))
