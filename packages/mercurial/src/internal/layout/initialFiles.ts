import { toBytes } from "../format/ByteString.js"
import { formatRequirements, ofWorkingCopy, Requirement, type Requirements } from "../format/requirements.js"
import type { HgDirectory, RepositoryLayout } from "./RepositoryLayout.js"

/** A header of version 0xffff, which stops a program that would take this file for the changelog. */
export const placeholderChangelog = toBytes("\0\0\xff\xff dummy changelog to prevent using the old repo layout")

/** The files that make a place a repository, in an order that leaves one, or none, at every step. */
export const initialFiles = (
  layout: RepositoryLayout,
  isNew: boolean
): Array<readonly [home: HgDirectory, name: string, bytes: Uint8Array]> => {
  const { requirements, home, encoding } = layout
  const isSplit = requirements.has(Requirement.shareSafe)
  const isOwn = (name: string): boolean => !isSplit || name === Requirement.shareSafe || ofWorkingCopy.includes(name)
  const names = [...requirements]
  return [
    ...(isSplit ? [[layout, "requires", formatRequirements(names.filter((name) => !isOwn(name)))] as const] : []),
    [home, "requires", formatRequirements(names.filter(isOwn))],
    ...(isNew && encoding !== "plain" ? [[home, "00changelog.i", placeholderChangelog] as const] : [])
  ]
}

/** Mercurial's defaults, but for zstd, which a browser would have to fetch. */
export const defaultRequirements: Requirements = new Set(
  (["store", "fncache", "dotencode", "shareSafe", "v1", "generalDelta", "sparse"] as const).map(
    (name) => Requirement[name]
  )
)
