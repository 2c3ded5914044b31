import type { Compression, Revlog } from "@revlog/core"

/** A group of revisions, and the bytes of their chunks. */
export interface Share {
  readonly revisions: number
  readonly bytes: number
}

export interface Spread {
  readonly mean: number
  readonly max: number
}

export type Kind = Revlog.RevisionStats["kind"]

export const kindNames: Readonly<Record<Kind, string>> = { full: "full texts", snapshot: "snapshots", delta: "deltas" }

/** A revlog in a few figures. `stats --json` prints this as it is. */
export interface Summary extends Pick<Revlog.Info, "format" | "inline" | "generalDelta" | "files"> {
  readonly revisions: number
  readonly textBytes: number
  readonly storedBytes: number
  /** What is stored besides chunks: index entries, and a docket and sidedata where the format has them. */
  readonly indexBytes: number
  readonly kinds: Readonly<Record<Kind, Share>>
  readonly engines: Readonly<Record<Compression, Share>>
  readonly chainLength: Spread
  readonly chainBytes: Spread
  readonly span: Spread
}

export const summarise = (info: Revlog.Info, { revisions, storedBytes, textBytes }: Revlog.Stats): Summary => {
  const share = (isMember: (revision: Revlog.RevisionStats) => boolean): Share => {
    const members = revisions.filter(isMember)
    return { revisions: members.length, bytes: members.reduce((sum, { chunkLength }) => sum + chunkLength, 0) }
  }
  const ofKind = (kind: Kind): Share => share((revision) => revision.kind === kind)
  const ofEngine = (engine: Compression): Share => share((revision) => revision.compression === engine)
  const spread = (field: "chainLength" | "chainBytes" | "span"): Spread => ({
    mean: revisions.reduce((sum, revision) => sum + revision[field], 0) / Math.max(1, revisions.length),
    max: revisions.reduce((max, revision) => Math.max(max, revision[field]), 0)
  })
  return {
    format: info.format,
    inline: info.inline,
    generalDelta: info.generalDelta,
    files: info.files,
    revisions: revisions.length,
    textBytes,
    storedBytes,
    indexBytes: storedBytes - share(() => true).bytes,
    kinds: { full: ofKind("full"), snapshot: ofKind("snapshot"), delta: ofKind("delta") },
    engines: { zlib: ofEngine("zlib"), zstd: ofEngine("zstd"), none: ofEngine("none") },
    chainLength: spread("chainLength"),
    chainBytes: spread("chainBytes"),
    span: spread("span")
  }
}

/** Such as `v1, inline, generaldelta`. */
export const describeFormat = ({ format, generalDelta, inline }: Summary): string =>
  [format, ...(inline ? ["inline"] : []), ...(generalDelta ? ["generaldelta"] : [])].join(", ")
