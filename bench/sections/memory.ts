/** The memory that long work holds, and how long it keeps other fibers waiting. */
import { join } from "node:path"
import type { LongWork } from "../jobs/synthetic.js"
import { printTable } from "../report.js"
import type { Rig } from "../Rig.js"

export const memory = (rig: Rig): void => {
  const row = (name: string, root: string, key: string, work: LongWork) => {
    const { millis, stall, memory } = rig.job("longWork", root, key, work, rig.newFolder())
    return [`${work} ${name}`, millis, stall, memory / 1e6]
  }
  const noise = rig.newFolder()
  rig.job("writeNoise", noise, 1024)
  printTable(
    "Long work",
    ["Work", "ms", "Longest stall, ms", "Resident, MB"],
    [
      row(
        `the manifest of ${rig.lastHistory.name}`,
        join(rig.lastHistory.folder, ".hg/store"),
        "00manifest.i",
        "stream"
      ),
      ...(["verify", "copy", "rewrite"] as const).map((work) => row("a revlog of 1 GiB", noise, "log.i", work))
    ]
  )
}
