/** From the name of a file in a store, such as `data/README.i`, to the path under which it is kept. */
import { sha1 } from "@noble/hashes/legacy.js"
import { bytesToHex } from "@noble/hashes/utils.js"
import { type ByteString, hexOf, toBytes } from "./ByteString.js"

/** The store's path encodings, each a superset of the one before. All but `plain` are named for their requirement. */
export type Encoding = "plain" | "store" | "fncache" | "dotencode"

const maxLength = 120
const hashedFolderLength = 8
const maxHashedFoldersLength = 68

/** A fast check, since most names need no encoding. */
const mayNeedEncoding = /[^a-z0-9./-]|\.(hg|i|d|)\/|\.$|(^|\/)(\.|aux|con|prn|nul|com\d|lpt\d)/

const escape = (character: string): string => `~${hexOf(character)}`

/** Keeps folders from colliding with revlogs. The lines of the fncache have this step alone. */
export const encodeFolders = (name: ByteString): ByteString => name.replace(/\.(hg|i|d)\//g, ".$1.hg/")

export const decodeFolders = (path: ByteString): ByteString => path.replace(/\.(hg|i|d)\.hg\//g, ".$1/")

const escapeBytes = (path: ByteString): string => path.replace(/[^ -}]|[\\:*?"<>|]/g, escape)

const escapeCase = (path: string): string => path.replace(/[A-Z_]/g, (letter) => `_${letter.toLowerCase()}`)

/** Avoids what Windows reserves or trims. */
const escapePart = (part: string, encoding: Encoding): string =>
  (encoding === "dotencode" ? part.replace(/^[. ]/, escape) : part)
    .replace(/^(?:aux|con|prn|nul|com[1-9]|lpt[1-9])(?=\.|$)/, (word) => word.replace(/(?<=^..)./, escape))
    .replace(/[. ]$/, escape)

const hashed = (path: ByteString, encoding: Encoding): string => {
  const parts = escapeBytes(path.slice("data/".length))
    .toLowerCase()
    .split("/")
    .map((part) => escapePart(part, encoding))
  const base = parts.pop()!
  let folders = ""
  for (const part of parts) {
    const short = part.slice(0, hashedFolderLength).replace(/[. ]$/, "_")
    if (folders.length + short.length > maxHashedFoldersLength) break
    folders += `${short}/`
  }
  const end = bytesToHex(sha1(toBytes(path))) + (/\.[^.]*$/.exec(base)?.[0] ?? "")
  return `dh/${folders}${base}`.slice(0, Math.max(maxLength - end.length, `dh/${folders}`.length)) + end
}

export const encodeName = (name: ByteString, encoding: Encoding): ByteString => {
  if (name.length <= maxLength && !mayNeedEncoding.test(name)) return name
  const path = encodeFolders(name)
  if (encoding === "plain") return path
  const escaped = escapeCase(escapeBytes(path))
  if (encoding === "store") return escaped
  const safe = escaped.replace(/[^/]+/g, (part) => escapePart(part, encoding))
  return safe.length > maxLength ? hashed(path, encoding) : safe
}

const emptyParts = /\/\/+/g

/** The file that a name leads to. Converters have left paths such as `/top` and `gui//main`, which file systems forgive. */
export const fileOf = (name: ByteString, encoding: Encoding): ByteString =>
  encodeName(name, encoding).replace(emptyParts, "/")

/** One name for all that lead to the same file. A hashed name leads to a file of its own, however it is spelled. */
export const plainSpelling = (name: ByteString, encoding: Encoding): ByteString =>
  !name.includes("//") ? name : (decodeName(fileOf(name, encoding), encoding) ?? name)

/** `undefined` if the path is hashed, or is not what Mercurial would make of any name. */
export const decodeName = (path: ByteString, encoding: Encoding): ByteString | undefined => {
  if (path.startsWith("dh/")) return undefined
  const unescape = (code: string): string =>
    code[0] === "_" ? code[1]!.toUpperCase() : String.fromCharCode(parseInt(code.slice(1), 16))
  const name = decodeFolders(encoding === "plain" ? path : path.replace(/_[a-z_]|~[0-9a-f]{2}/g, unescape))
  return encodeName(name, encoding) === path ? name : undefined
}
