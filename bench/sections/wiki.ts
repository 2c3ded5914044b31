/** A wiki in memory, beside isomorphic-git. */
import { Ratio } from "../Ratio.js"
import { median, printTable } from "../report.js"
import type { Rig } from "../Rig.js"

const names = {
  import: "commit 2,000 pages",
  commit: "1,000 commits of one edit",
  read: "1,000 reads of old pages"
} as const

export const wiki = async (rig: Rig): Promise<void> => {
  const sides = await rig.alternate(
    () => rig.job("wikiInGit"),
    () => rig.job("wikiInRevlog")
  )
  const rows = (Object.keys(names) as Array<keyof typeof names>).map((work) => {
    const [git, ours] = sides.map((rounds) => rounds.map((it) => it[work])) as [Array<number>, Array<number>]
    const ratio = Ratio.ofTimes(git, ours)
    rig.targets.atLeast(`wiki: ${work}`, ratio.median, 3)
    rig.chart.add("isomorphic-git, in memory", names[work], ratio)
    return [names[work], median(git), median(ours), ratio]
  })
  printTable("A wiki in memory, in ms", ["Work", "isomorphic-git", "Ours", "Ratio"], rows)
}
