/**
 * The store's own files lie beside the key that they serve, so stores with different roots agree on them. Mercurial
 * follows a `~` in its names only with hex digits, so none of these can be one of its files.
 */
import { checkKey, InvalidKey } from "@revlog/core"
import * as Effect from "effect/Effect"
import { crc32 } from "./crc32.js"

const ownEnding = /~(?:journal|(?:lock|new|old)\d*)$/
const loneSurrogate = /\p{Surrogate}/u

/** Leaves room for any ending within the 255 bytes that file systems allow a name. */
const maxStemBytes = 240

const stemOf = (key: string): string => {
  const start = key.lastIndexOf("/") + 1
  if ((key.length - start) * 3 <= maxStemBytes) return key
  const name = key.slice(start)
  const bytes = new TextEncoder().encode(name)
  return bytes.length <= maxStemBytes ? key : `${key.slice(0, start)}${[...name].slice(0, 48).join("")}~${crc32(bytes)}`
}

/** The folder that holds `file`. The root is the empty name. */
export const folderOf = (file: string): string => file.slice(0, Math.max(0, file.lastIndexOf("/")))

export const within = (folder: string, name: string): string => (folder === "" ? name : `${folder}/${name}`)

export const journalOf = (key: string): string => `${stemOf(key)}~journal`

export const isJournal = (file: string): boolean => file.endsWith("~journal")

/** Level 0 guards the key. Each further level guards the breaking of the one before. */
export const lockOf = (key: string, level: number): string => `${stemOf(key)}~lock${level || ""}`

/** Where a file's next contents are prepared. Slot 0 is the key's; companions count from 1. */
export const stagedOf = (key: string, slot: number): string => `${stemOf(key)}~new${slot || ""}`

/** Where a replaced companion waits until its commit has landed. */
export const backupOf = (key: string, slot: number): string => `${stemOf(key)}~old${slot}`

/** The file that records a key's lineage. `~old` without a number is a name that every release ignores in listings. */
export const lineageNoteOf = (key: string): string => `${stemOf(key)}~old`

export const isStagedOf = (key: string, file: string): boolean => file.replace(/\d+$/, "") === stagedOf(key, 0)

export const isOwnFile = (file: string): boolean => ownEnding.test(file)

const validationError = (file: string, separator: string): string | undefined => {
  if (isOwnFile(file)) return "the store keeps names with that ending for its own files"
  if (loneSurrogate.test(file)) return "it is not well-formed Unicode"
  if (separator === "\\" && /[\\:]/.test(file)) return "Windows gives \\ and : a meaning of their own"
  return undefined
}

/** Refuses what `checkKey` does, and names that a file system with this separator cannot keep apart. */
export const checkName = (file: string, separator: string): Effect.Effect<void, InvalidKey> => {
  const detail = validationError(file, separator)
  return detail === undefined ? checkKey(file) : Effect.fail(new InvalidKey({ key: file, detail }))
}
