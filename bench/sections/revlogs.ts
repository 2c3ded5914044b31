/** Scan, random reads and append, beside Mercurial's own revlog code. */
import { join } from "node:path"
import type { History } from "../histories.js"
import type { Pass } from "../jobs/workloads.js"
import { Ratio } from "../Ratio.js"
import { median, printTable } from "../report.js"
import type { Rig } from "../Rig.js"

/** The first pass in a process is the cold one, and the last two are warm. */
const PASSES = 4

const WORKLOADS = ["scan", "random", "append"] as const
type Workload = (typeof WORKLOADS)[number]

const targets = { cold: { scan: 2.1, random: 1.5, append: 3.9 }, warm: { scan: 3.5, random: 2.8, append: 5.9 } }

const measure = async (rig: Rig, { name, folder, compression }: History, revlog: string, key: string) => {
  const file = join(folder, ".hg/store", key)
  const subject = { file, compression, scratch: rig.newFolder() }
  const [hg, ours] = await rig.alternate(
    () => rig.hgBench(file, ...WORKLOADS),
    () => rig.job("workloads", subject, PASSES, "native")
  )
  const [portable] = rig.job("workloads", subject, 1, "portable") as [Pass]
  const floor = rig.job("hashFloor", file)

  const of = (workload: Workload) => {
    const theirs = hg.map((it) => it[workload])
    const side = (times: Array<number>) => ({ millis: median(times), ratio: Ratio.ofTimes(theirs, times) })
    return {
      hg: median(theirs),
      cold: side(ours.map((passes) => passes[0]![workload])),
      warm: side(ours.map((passes) => (passes.at(-1)![workload] + passes.at(-2)![workload]) / 2)),
      portable: portable[workload],
      floor: floor[workload]
    }
  }
  const { bytes, chain } = ours[0]![0]!
  return { name: `${name} ${revlog}`, of, bytes, chain, hgBytes: hg[0]!.appendBytes }
}

export const revlogs = async (rig: Rig): Promise<void> => {
  const largeTexts: Array<Awaited<ReturnType<typeof measure>>> = []
  for (const history of rig.histories)
    for (const [name, key] of Object.entries(history.largeTexts))
      largeTexts.push(await measure(rig, history, name, key))
  const results = [...largeTexts, await measure(rig, rig.lastHistory, "changelog", "00changelog.i")]

  printTable(
    "Real revlogs, in ms",
    ["Work", "Revlog", "Mercurial", "Cold", "Ratio", "Warm", "Ratio", "Portable", "SHA-1"],
    WORKLOADS.flatMap((workload) =>
      results.map(({ name, of }) => {
        const { hg, cold, warm, portable, floor } = of(workload)
        return [workload, name, hg, cold.millis, cold.ratio, warm.millis, warm.ratio, portable, floor]
      })
    )
  )

  const meanOf = (workload: Workload, pass: "cold" | "warm"): Ratio => {
    const mean = Ratio.mean(largeTexts.map(({ of }) => of(workload)[pass].ratio))
    if (rig.isOnCorpus) rig.targets.atLeast(`large texts, ${pass}: ${workload}`, mean.median, targets[pass][workload])
    if (pass === "warm") rig.chart.add("Mercurial", `large texts: ${workload}`, mean)
    return mean
  }
  printTable(
    "The geometric means of those ratios, but for the changelog",
    ["Work", "Cold", "Warm"],
    WORKLOADS.map((workload) => [workload, meanOf(workload, "cold"), meanOf(workload, "warm")])
  )

  const total = (of: "bytes" | "hgBytes"): number => results.reduce((sum, result) => sum + result[of], 0)
  if (rig.isOnCorpus) rig.targets.atMost("bytes stored, over Mercurial's", total("bytes") / total("hgBytes"), 0.97)
  const sizeRow = (name: string, hgBytes: number, bytes: number, chain: number) => [
    name,
    hgBytes,
    bytes,
    bytes / hgBytes,
    chain
  ]
  printTable(
    "Bytes after append",
    ["Revlog", "Mercurial", "Ours", "Share", "Longest chain"],
    [
      ...results.map(({ name, hgBytes, bytes, chain }) => sizeRow(name, hgBytes, bytes, chain)),
      sizeRow("all", total("hgBytes"), total("bytes"), Math.max(...results.map(({ chain }) => chain)))
    ]
  )
}
