import * as Result from "#effect/Result"
import type { FormatName } from "@revlog/core"
import type { CopyOptions } from "../api.js"
import { ofWorkingCopy, Requirement, type Requirements } from "../format/requirements.js"

const { v1, v2, changelogV2, changedFiles, generalDelta, sparse, zstd, earlyZstd, uncompressed } = Requirement

const ofHeaderFlags = [Requirement.headerFlags, Requirement.deltaInfo, Requirement.filelogMeta]
const ofFormat: ReadonlyArray<string> = [v1, v2, changelogV2, generalDelta, sparse, ...ofHeaderFlags]
const ofCompression: ReadonlyArray<string> = [zstd, earlyZstd, uncompressed]

/** A repository cannot gain or lose these in place. */
const fixed: ReadonlyArray<string> = [
  Requirement.store,
  Requirement.fncache,
  Requirement.dotencode,
  Requirement.trees,
  Requirement.narrow,
  v1,
  v2,
  changelogV2
]

const forFormat = (format: Exclude<FormatName, "v2">, source: Requirements): Array<string> => {
  if (format === "v0") return []
  if (format === "v1") return [v1, generalDelta, sparse]
  if (format === "exp-changelog-v2") return [source.has(v2) ? v2 : v1, changelogV2, generalDelta, sparse]
  return [v2, generalDelta, sparse, ...(source.has(changedFiles) ? [changelogV2] : [])]
}

/** The requirements that the target must have, or whole sentences on why the copy cannot be made. */
export const targetRequirements = (
  source: Requirements,
  target: Requirements | undefined,
  { rewrite, format, compression }: CopyOptions
): Result.Result<Requirements, string> => {
  const wanted = new Set([...source].filter((name) => !ofWorkingCopy.includes(name)))
  const replace = (group: ReadonlyArray<string>, names: Iterable<string>): void => {
    for (const name of group) wanted.delete(name)
    for (const name of names) if (group.includes(name)) wanted.add(name)
  }
  if (!rewrite && (format ?? compression) !== undefined)
    return Result.fail("A format or a compression takes effect only in a rewrite. Ask for one, or leave them out.")
  if (format === "v2") return Result.fail("No Mercurial reads format v2. Choose v1 or exp-v2.")
  if (rewrite) {
    replace(ofFormat, format ? forFormat(format, source) : (target ?? source))
    replace(
      ofCompression,
      compression ? { zstd: [zstd], none: [uncompressed], zlib: [] }[compression] : (target ?? source)
    )
  }
  if (wanted.has(changedFiles) && !wanted.has(changelogV2))
    return Result.fail("The source keeps changed files in sidedata, which needs format exp-changelog-v2 or exp-v2.")
  if (!target) return Result.succeed(wanted)

  const clash = fixed.find((name) => wanted.has(name) !== target.has(name))
  if (clash !== undefined)
    return Result.fail(`It ${target.has(clash) ? "requires" : "lacks"} ${clash}, unlike the copy. Copy to a new place.`)
  // These say where the target keeps its own small files.
  for (const name of [Requirement.shareSafe, Requirement.bookmarksInStore]) wanted.delete(name)
  return Result.succeed(new Set([...target, ...wanted]))
}
