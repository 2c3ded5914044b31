import { diffCases } from "../jobs/diffs.js"
import { printTable } from "../report.js"
import type { Rig } from "../Rig.js"

export const diffs = (rig: Rig): void => {
  const results = diffCases.map((name) => ({
    name,
    small: rig.job("diffCase", name, 10e6),
    large: rig.job("diffCase", name, 50e6),
    zlib: rig.job("stallOfAdds", name, 50e6, "zlib", rig.newFolder()),
    zstd: rig.job("stallOfAdds", name, 50e6, "zstd", rig.newFolder())
  }))
  printTable(
    "Hard cases for a diff",
    ["Texts", "10 MB, ms", "50 MB, ms", "Bytes for 10 MB", "Stall, zlib", "Stall, zstd"],
    results.map(({ name, small, large, zlib, zstd }) => [
      name,
      small.millis,
      large.millis,
      small.chunkLength,
      zlib,
      zstd
    ])
  )
  for (const engine of ["zlib", "zstd"] as const)
    rig.targets.atMost(`stall of adding 50 MB with ${engine}, ms`, Math.max(...results.map((it) => it[engine])), 100)
}
