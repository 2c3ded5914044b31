import { isUtf8 } from "node:buffer"
import { realpathSync } from "node:fs"
import { isAbsolute, resolve, sep } from "node:path"

/** A file or folder, on disk or in a bucket. It need not exist. */
export interface Location {
  /** Absent on disk. */
  readonly bucket: string | undefined
  /** With `/` between its parts: absolute on disk, and in a bucket with no slash at either end. */
  readonly path: string
  /** As the user wrote it, for messages. */
  readonly name: string
}

export const withSlashes = (path: string): string => path.replaceAll(sep, "/")

/** Node puts U+FFFD for other bytes, which makes it the name of another folder. */
const isWorkingFolderUtf8 = (): boolean =>
  !process.cwd().includes("\ufffd") || isUtf8(realpathSync.native(".", "buffer"))

/** Recognises a URL, even with a pasted blank or quote before it. */
const looksLikeUrl = (name: string): boolean => /^[^\p{L}\d./]*s3:|[a-z][a-z\d+]+:\/\//iu.test(name)

/** A folder of plain files, which is always on disk, and whose name may hold any bytes. */
export const readFolder = (name: string): string | undefined => (looksLikeUrl(name) ? undefined : name)

export const readLocation = (name: string): Location | undefined => {
  // Stores name their files in UTF-8, and would take other bytes for some other name.
  if (/\p{Cs}/u.test(name)) return undefined
  const [, bucket, key = ""] = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/is.exec(name) ?? []
  // A blank that was pasted after it would name another prefix. A final slash says that it is meant.
  if (bucket !== undefined && !/[\s\p{Cf}]$/u.test(key))
    return { bucket, path: key.split("/").filter(Boolean).join("/"), name }
  // Taken for a path, `s3:/bucket` or `https://host` would quietly become a folder on this disk.
  if (looksLikeUrl(name)) return undefined
  if (!isAbsolute(name) && !isWorkingFolderUtf8()) return undefined
  return { bucket: undefined, path: withSlashes(resolve(name)), name }
}

export const baseName = ({ path }: Location): string => path.slice(path.lastIndexOf("/") + 1)

const withoutFinalSlash = (name: string): string => name.replace(/\/+$/, "")

export const inside = (folder: Location, relative: string): Location => ({
  bucket: folder.bucket,
  path: folder.path === "" ? relative : `${withoutFinalSlash(folder.path)}/${relative}`,
  name: `${withoutFinalSlash(folder.name)}/${relative}`
})

/** The location whose path has `ending` in place of its last `length` characters. */
export const withEnding = ({ bucket, name, path }: Location, length: number, ending: string): Location => {
  const replace = (text: string): string => text.slice(0, text.length - length) + ending
  const typed = withoutFinalSlash(name)
  // What was typed may not end as the path does: it may be `.`, or lie inside the part that is replaced.
  const endsAlike = typed.endsWith(path.slice(-length - 1))
  const whole = bucket === undefined ? replace(path) : `s3://${bucket}/${replace(path)}`
  return { bucket, path: replace(path), name: endsAlike ? replace(typed) : whole }
}

/** `.hg` and `.hg/store` stand for the folder that holds them. */
export const repositoryNamedBy = (location: Location): Location | undefined => {
  const [ending] = /(^|\/)\.hg(\/store)?$/.exec(location.path) ?? []
  return ending === undefined ? undefined : withEnding(location, ending.length, "")
}
