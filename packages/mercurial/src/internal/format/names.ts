import type { ByteString } from "./ByteString.js"
import { type Encoding, plainSpelling } from "./encoding.js"

/** A revlog's name in its store, before any encoding and without an ending, such as `data/README`. */
export type RevlogName = ByteString

export const changelogName: RevlogName = "00changelog"
export const manifestName: RevlogName = "00manifest"

export const filelogName = (path: ByteString, encoding: Encoding): RevlogName =>
  plainSpelling(`data/${path}.i`, encoding).slice(0, -".i".length)

/** `folder` is empty for the root, and ends with a slash otherwise. */
export const treeName = (folder: ByteString): RevlogName =>
  folder === "" ? manifestName : `meta/${folder}${manifestName}`

export const isFilelog = (name: RevlogName): boolean => name.startsWith("data/")

export const isTree = (name: RevlogName): boolean => name.startsWith("meta/") && name.endsWith(`/${manifestName}`)

export const isManifest = (name: RevlogName): boolean => name === manifestName || isTree(name)

/** The tracked file or folder that a revlog holds. */
export const trackedPathOf = (name: RevlogName): ByteString | undefined =>
  isFilelog(name)
    ? name.slice("data/".length)
    : isTree(name)
      ? name.slice("meta/".length, -manifestName.length)
      : undefined
