/** The fncache lists the files of all filelogs and trees, by name. Nothing here trusts it to be right. */
import { type CommitError, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type ByteString, toBytes, toByteString } from "../format/ByteString.js"
import { decodeFolders, encodeFolders, plainSpelling } from "../format/encoding.js"
import { isFilelog, isTree, type RevlogName } from "../format/names.js"
import { openFile, readFile, saveFile } from "../store/plainFiles.js"
import type { RepositoryLayout } from "./RepositoryLayout.js"

export interface Fncache {
  readonly files: ReadonlySet<ByteString>
  /** Mercurial refuses one with an empty or unfinished line. */
  readonly isWellFormed: boolean
}

export const hasFncache = ({ encoding }: RepositoryLayout): boolean =>
  encoding === "fncache" || encoding === "dotencode"

export const belongsInFncache = (name: RevlogName): boolean => isFilelog(name) || isTree(name)

export const fncacheKey = (layout: RepositoryLayout): string => `${layout.folder}fncache`

export const parseFncache = (
  { encoding }: RepositoryLayout,
  bytes: Uint8Array | undefined
): Fncache & { readonly files: Set<ByteString> } => {
  const lines = decodeFolders(bytes ? toByteString(bytes) : "").split(/\r?\n/)
  const unfinished = lines.pop()
  const files = new Set(lines.filter(Boolean).map((file) => plainSpelling(file, encoding)))
  return { files, isWellFormed: unfinished === "" && !lines.includes("") }
}

export const readFncache = (layout: RepositoryLayout): Effect.Effect<Fncache, StoreError> =>
  Effect.map(hasFncache(layout) ? readFile(layout.store, fncacheKey(layout)) : Effect.succeed(undefined), (bytes) =>
    parseFncache(layout, bytes)
  )

/**
 * Refuses a torn fncache. Rewritten without its torn line it would look whole, and local clones would leave files out.
 */
export const requireWellFormed = (layout: RepositoryLayout, fncache: Fncache): Effect.Effect<Fncache, StoreFailure> => {
  if (fncache.isWellFormed) return Effect.succeed(fncache)
  const detail = `The fncache of ${layout.repository} has an empty or unfinished line, so nothing was written. Run "hg debugrebuildfncache" there.`
  return Effect.fail(new StoreFailure({ key: fncacheKey(layout), reason: "Refused", detail }))
}

export const revlogsIn = ({ files }: Fncache): Array<RevlogName> =>
  [...files].flatMap((file) => (file.endsWith(".i") ? [file.slice(0, -2)] : [])).filter(belongsInFncache)

/** Commits only if `update` changes which files are listed, and says whether it did. */
export const updateFncache = (
  layout: RepositoryLayout,
  update: (files: ReadonlySet<ByteString>) => Iterable<ByteString>
): Effect.Effect<boolean, CommitError> =>
  Effect.gen(function* () {
    if (!hasFncache(layout)) return false
    const file = yield* openFile(layout.store, fncacheKey(layout))
    const old = parseFncache(layout, file.bytes)
    const files = [...new Set(update(old.files))]
    if (old.isWellFormed && files.length === old.files.size && files.every((name) => old.files.has(name))) return false
    yield* saveFile(layout.store, file, toBytes(files.map((name) => `${encodeFolders(name)}\n`).join("")))
    return true
  }).pipe(Effect.retry({ times: 20, while: (error) => error._tag === "Conflict" }))
