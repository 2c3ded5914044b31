/** Scan, random reads and append, beside Mercurial's own revlog code. */
import { join } from "node:path"
import type { Pass } from "../jobs/workloads.js"
import { best, geometricMean, median, printTable } from "../report.js"
import type { Rig } from "../Rig.js"

const ROUNDS = 3
/** The first pass in a process is the cold one, and the last three are warm. */
const PASSES = 5

const subjects = [
  { name: "tz NEWS", repository: "tz", key: "data/_n_e_w_s.i", compression: "zlib" },
  { name: "tz asia", repository: "tz", key: "data/asia.i", compression: "zlib" },
  { name: "gitignore manifest", repository: "gitignore", key: "00manifest.i", compression: "zlib" },
  { name: "tldr manifest", repository: "tldr", key: "00manifest.i", compression: "zstd" },
  { name: "tldr changelog", repository: "tldr", key: "00changelog.i", compression: "zstd" }
] as const

const WORKLOADS = ["scan", "random", "append"] as const
type Workload = (typeof WORKLOADS)[number]

const targets = {
  cold: { scan: 2.5, random: 2, append: 3, changelog: 0.6 },
  warm: { scan: 4, random: 3.5, append: 5, changelog: 1 }
}

const measure = (rig: Rig, { name, repository, key, compression }: (typeof subjects)[number]) => {
  const file = join(rig.repository(repository), ".hg/store", key)
  const subject = { file, compression, scratch: rig.newFolder() }
  const rounds = Array.from({ length: ROUNDS }, () => ({
    hg: rig.hgBench(file, ...WORKLOADS),
    ours: rig.job("workloads", subject, PASSES, "native")
  }))
  const [portable] = rig.job("workloads", subject, 1, "portable") as [Pass]
  const floor = rig.job("hashFloor", file)
  const times = (workload: Workload) => ({
    hg: best(rounds.map(({ hg }) => hg[workload])),
    cold: best(rounds.map(({ ours }) => ours[0]![workload])),
    warm: best(rounds.map(({ ours }) => median(ours.slice(-3).map((pass) => pass[workload])))),
    portable: portable[workload],
    floor: floor[workload]
  })
  const { bytes, chain } = rounds[0]!.ours[0]!
  return { name, times, bytes, chain, hgBytes: rounds[0]!.hg.appendBytes }
}

export const revlogs = (rig: Rig): void => {
  const results = subjects.map((subject) => measure(rig, subject))
  printTable(
    "Five real revlogs, in ms",
    ["Work", "Revlog", "Mercurial", "Cold", "Ratio", "Warm", "Ratio", "Portable", "SHA-1"],
    WORKLOADS.flatMap((workload) =>
      results.map(({ name, times }) => {
        const { hg, cold, warm, portable, floor } = times(workload)
        return [workload, name, hg, cold, hg / cold, warm, hg / warm, portable, floor]
      })
    )
  )

  const [largeTexts, changelog] = [results.slice(0, -1), results.slice(-1)]
  const meanOf = (group: typeof results, workload: Workload, pass: "cold" | "warm"): number =>
    geometricMean(group.map(({ times }) => times(workload).hg / times(workload)[pass]))
  for (const pass of ["cold", "warm"] as const) {
    for (const workload of WORKLOADS)
      rig.targets.atLeast(
        `large texts, ${pass}: ${workload}`,
        meanOf(largeTexts, workload, pass),
        targets[pass][workload]
      )
    for (const workload of WORKLOADS)
      rig.targets.atLeast(`changelog, ${pass}: ${workload}`, meanOf(changelog, workload, pass), targets[pass].changelog)
  }
  printTable(
    "The geometric means of those ratios, but for the changelog",
    ["Work", "Cold", "Warm"],
    WORKLOADS.map((workload) => [workload, meanOf(largeTexts, workload, "cold"), meanOf(largeTexts, workload, "warm")])
  )

  const total = (of: "bytes" | "hgBytes"): number => results.reduce((sum, result) => sum + result[of], 0)
  rig.targets.atMost("bytes stored, over Mercurial's", total("bytes") / total("hgBytes"), 0.97)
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
