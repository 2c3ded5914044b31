/** How costs grow with the history and with the texts. */
import { join } from "node:path"
import { formatCount } from "../../packages/cli/src/terminal/units.js"
import { printTable } from "../report.js"
import type { Rig } from "../Rig.js"

export const scale = (rig: Rig): void => {
  const build = (revisions: number, size: number) => {
    const root = rig.newFolder()
    return {
      root,
      name: `${formatCount(revisions)} of ${formatCount(size)} B`,
      ...rig.job("writeAndScan", root, revisions, size)
    }
  }
  const million = build(1_000_000, 256)
  printTable(
    "Ten times the revisions, and ten times the text",
    ["From", "To", "Write, ms", "Growth", "Scan, ms", "Growth", "Memory, MB", "Growth"],
    [[build(100_000, 256), million] as const, [build(200, 800_000), build(200, 8_000_000)] as const].map(
      ([from, to]) => {
        const [write, scan, memory] = [to.write / from.write, to.scan / from.scan, to.memory / from.memory]
        return [from.name, to.name, to.write, write, to.scan, scan, to.memory / 1e6, memory]
      }
    )
  )

  const [hg, ours] = [rig.hgBench(join(million.root, "log.i"), "open").open, rig.job("openAndFind", million.root)]
  printTable("Open, and find one node among 1,000,000, in ms", ["Mercurial", "Ours", "Ratio"], [[hg, ours, hg / ours]])

  const [short, long] = [rig.job("steadyCosts", build(1000, 256).root), rig.job("steadyCosts", million.root)]
  printTable(
    "On an open handle, in µs",
    ["Work", "At 1,000 revisions", "At 1,000,000"],
    [
      ["look up a node", 1000 * short.lookUp, 1000 * long.lookUp],
      ["durable `add`", 1000 * short.add, 1000 * long.add]
    ]
  )
}
