import { mergeCases } from "../jobs/merges.js"
import { printTable } from "../report.js"
import type { Rig } from "../Rig.js"

export const merges = (rig: Rig): void => {
  const results = mergeCases.map((name) => ({
    name,
    long: rig.job("mergeCase", name, 100_000),
    longest: rig.job("mergeCase", name, 1_000_000)
  }))
  printTable(
    "Commits that merge two edits",
    ["Lines", "100,000, ms", "Stall", "1,000,000, ms", "Stall"],
    results.map(({ name, long, longest }) => [name, long.millis, long.stall, longest.millis, longest.stall])
  )
  rig.targets.atMost("merge of 100,000 lines, ms", Math.max(...results.map(({ long }) => long.millis)), 1000)
  rig.targets.atMost("stall of a merge, ms", Math.max(...results.map(({ longest }) => longest.stall)), 100)
}
