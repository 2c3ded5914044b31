/** Whole processes, from start to exit. */
import { join } from "node:path"
import { bundleCli } from "../../scripts/bundle-cli.js"
import { best, geometricMean, printTable } from "../report.js"
import { mercurials, type Rig } from "../Rig.js"

export const commands = async (rig: Rig): Promise<void> => {
  const revlog = await bundleCli(rig.newFolder())
  const row = (name: string, rounds: number, hgArgs: Array<string>, ourArgs: Array<string>) => {
    const times = Array.from({ length: rounds }, () => ({
      hg: best(mercurials.map(({ hg }) => rig.millisOf(hg, ...hgArgs))),
      ours: rig.millisOf(revlog, ...ourArgs)
    }))
    const [hg, ours] = [best(times.map(({ hg }) => hg)), best(times.map(({ ours }) => ours))]
    return [name, hg, ours, hg / ours] as const
  }
  const tldr = rig.repository("tldr")
  const small = join(tldr, ".hg/store/data/pages/common/tar.md.i")
  const verifies = ["tz", "gitignore", "tldr"].map((name) =>
    row(`\`verify\` ${name}`, 5, ["verify", "-R", rig.repository(name)], ["verify", rig.repository(name)])
  )
  const ratios = verifies.map(([, , , ratio]) => ratio)
  rig.targets.atLeast("verify: mean", geometricMean(ratios), 2)
  rig.targets.atLeast("verify: worst", Math.min(...ratios), 1)
  printTable(
    "Whole commands, in ms",
    ["Command", "Mercurial", "Ours", "Ratio"],
    [
      ...verifies,
      row(
        "`cat` of a small revlog",
        15,
        ["debugdata", "--cwd", tldr, "pages/common/tar.md", "10"],
        ["cat", small, "10"]
      )
    ]
  )

  const hg = Math.min(...mercurials.map(({ hg }) => rig.memoryOf(hg, "verify", "-R", tldr))) / 1e6
  const ours = rig.memoryOf(revlog, "verify", tldr) / 1e6
  rig.targets.atMost("verify: memory on tldr, MB", ours, 150)
  printTable("Memory of `verify` on tldr, in MB", ["Mercurial", "Ours"], [[hg, ours]])
}
