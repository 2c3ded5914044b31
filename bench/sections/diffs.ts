import { diffCases } from "../jobs/diffs.js"
import { printTable } from "../report.js"
import type { Rig } from "../Rig.js"

export const diffs = (rig: Rig): void =>
  printTable(
    "Hard cases for a diff",
    ["Texts", "10 MB, ms", "50 MB, ms", "Growth", "Bytes stored for 10 MB, uncompressed"],
    diffCases.map((name) => {
      const [small, large] = [rig.job("diffCase", name, 10e6), rig.job("diffCase", name, 50e6)]
      return [name, small.millis, large.millis, large.millis / small.millis, small.chunkLength]
    })
  )
