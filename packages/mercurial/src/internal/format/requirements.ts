import type { Compression, FormatName, Revlog } from "@revlog/core"
import { type ByteString, toBytes, toByteString } from "./ByteString.js"
import type { Encoding } from "./encoding.js"
import { changelogName, isManifest, type RevlogName } from "./names.js"

/** The lines of a repository's `requires` files. */
export type Requirements = ReadonlySet<string>

export const Requirement = {
  store: "store",
  fncache: "fncache",
  dotencode: "dotencode",
  shareSafe: "share-safe",
  v1: "revlogv1",
  v2: "exp-revlogv2.2",
  changelogV2: "exp-changelog-v2",
  changedFiles: "exp-copies-sidedata-changeset",
  generalDelta: "generaldelta",
  sparse: "sparserevlog",
  zstd: "revlog-compression-zstd",
  earlyZstd: "exp-compression-zstd",
  uncompressed: "exp-compression-none",
  trees: "treemanifest",
  narrow: "narrowhg-experimental",
  lfs: "lfs",
  largefiles: "largefiles",
  /** Mercurial 7.2's name for the next two together. */
  headerFlags: "delta-info-revlog",
  deltaInfo: "exp-delta-info-revlog",
  filelogMeta: "exp-filelog-metaflag",
  bookmarksInStore: "bookmarksinstore"
} as const

/** In the `requires` that lies beside a packed volume, so that releases which cannot read that refuse it by name. */
export const PackedRequirement = { upgrading: "revlog-packed-upgrading", packed: "revlog-packed-1" } as const

export const sharing: ReadonlyArray<string> = ["shared", "relshared"]

/** These requirements concern only the working copy, so a copy leaves them out. */
export const ofWorkingCopy: ReadonlyArray<string> = [...sharing, "dirstate-v2", "dirstate-tracked-key-v1", "exp-sparse"]

/** These requirements need no handling beyond what each revlog's header says. */
const harmless = ["persistent-nodemap", "internal-phase", "internal-phase-2", "exp-archived-phase"]

const known = new Set([...Object.values(Requirement), ...ofWorkingCopy, ...harmless])

export const unknownAmong = (requirements: Requirements): Array<string> =>
  [...requirements].filter((name) => !known.has(name))

export const parseRequirements = (text: Uint8Array | undefined): Array<ByteString> =>
  text
    ? toByteString(text)
        .split(/[\r\n]/)
        .filter(Boolean)
    : []

export const formatRequirements = (names: Iterable<string>): Uint8Array =>
  toBytes(
    [...names]
      .sort()
      .map((name) => `${name}\n`)
      .join("")
  )

export const encodingOf = (requirements: Requirements): Encoding => {
  if (!requirements.has(Requirement.store)) return "plain"
  if (!requirements.has(Requirement.fncache)) return "store"
  return requirements.has(Requirement.dotencode) ? "dotencode" : "fncache"
}

export const formatOf = (requirements: Requirements, name: RevlogName): FormatName => {
  if (name === changelogName && requirements.has(Requirement.changelogV2)) return "exp-changelog-v2"
  return requirements.has(Requirement.v2) ? "exp-v2" : requirements.has(Requirement.v1) ? "v1" : "v0"
}

export const allowsZstd = (requirements: Requirements): boolean =>
  requirements.has(Requirement.zstd) || requirements.has(Requirement.earlyZstd)

const compressionOf = (requirements: Requirements): Compression =>
  allowsZstd(requirements) ? "zstd" : requirements.has(Requirement.uncompressed) ? "none" : "zlib"

/** How Mercurial would write a revlog. */
export const writeOptionsOf = (requirements: Requirements, name: RevlogName): Revlog.OpenOptions => ({
  format: formatOf(requirements, name),
  generalDelta: name !== changelogName && requirements.has(Requirement.generalDelta),
  compression: compressionOf(requirements),
  sparse: requirements.has(Requirement.sparse),
  wholeLines: isManifest(name)
})
