/**
 * Where objects go. A key's root has the key's own name, and the rest lies in a folder beside it, so a revlog is the
 * same however its path is split into prefix and key.
 */
import { randomBytes } from "node:crypto"
import { posix } from "node:path"

/** Mercurial's encoding puts two hex digits after each `~`, so none of its stores has this name. */
export const ownFolder = ".revlog~store/"

/** A segment is named after who made it, `w` for a writer or `c` for a compaction, and their epoch at the time. */
export type Maker = "w" | "c"
export const segmentIdPattern = /^[wc]\d{1,15}-[0-9a-f]{16}$/

/** An empty object by which gc finds a key that has adopted plain objects, even if it has no segments. */
export const adoptionMarker = "adopted"

/** Makes a commit id. It is short, since a root lists many, and need only be unique within its key. */
export const newCommitId = (): string => randomBytes(6).toString("base64url")

export const newSegmentId = (maker: Maker, epoch: number): string =>
  `${maker}${epoch}-${randomBytes(8).toString("hex")}`

export const originOf = (segmentId: string): { readonly maker: Maker; readonly epoch: number } => ({
  maker: segmentId[0] as Maker,
  epoch: parseInt(segmentId.slice(1), 10)
})

/** Empty, or ends in a slash. */
export const folderOf = (key: string): string => key.slice(0, key.lastIndexOf("/") + 1)

/** The name of a segment or a marker of `key`. */
export const partName = (key: string, id: string): string =>
  `${folderOf(key)}${ownFolder}${key.slice(folderOf(key).length)}/${id}`

export const probeName = (key: string): string => folderOf(key) + ownFolder + "probe"

/** This object exists only if the server has accepted an `If-Match` on a missing object. */
export const absentProbeName = (key: string): string => `${probeName(key)}-absent`

/** The inverse of `partName`. `undefined` for any object that we would not have named so. */
export const parsePartName = (name: string): { readonly key: string; readonly id: string } | undefined => {
  const [, folder, base, id] = /^(|.*\/)\.revlog~store\/([^/]+)\/([^/]+)$/s.exec(name) ?? []
  if (id === undefined || !(id === adoptionMarker || segmentIdPattern.test(id))) return undefined
  return { key: `${folder}${base}`, id }
}

/** The key that an object belongs to. */
export const keyOf = (name: string): string => parsePartName(name)?.key ?? name

/** What a root calls `file`: its path from the key's folder, so that the folder can be moved. */
export const nameInRoot = (key: string, file: string): string => posix.relative(`/${folderOf(key)}`, `/${file}`)

/** The inverse of `nameInRoot`. */
export const fileNamed = (key: string, name: string): string => posix.join(folderOf(key), name)

/** S3's limit on a name, less the most that `partName` adds. */
const maxKeyBytes = 1024 - partName("", "w999999999999999-0123456789abcdef").length

/** Why a bucket cannot hold a key that other stores can. */
export const validationError = (prefix: string, key: string): string | undefined => {
  const name = prefix + key
  if (name.includes(ownFolder)) return `the S3 store keeps the folder name ${ownFolder} for itself`
  if (/\p{Surrogate}/u.test(name)) return "S3 takes only names that are valid Unicode"
  if (Buffer.byteLength(name) > maxKeyBytes) return `with its prefix it is longer than ${maxKeyBytes} bytes`
  return undefined
}
