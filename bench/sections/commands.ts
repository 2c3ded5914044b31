/** Whole processes, from start to exit. */
import { join } from "node:path"
import { bundleCli } from "../../scripts/bundle-cli.js"
import { Ratio } from "../Ratio.js"
import { best, median, printTable } from "../report.js"
import type { Rig } from "../Rig.js"

/** Times a command of ours beside the fastest Mercurial's. The words are made anew for each run, and not timed. */
export const compareCommands = async (
  rig: Rig,
  name: string,
  hgWords: () => Array<string>,
  revlog: string,
  ourWords: () => Array<string>
) => {
  const time = (command: string, words: Array<string>): number => {
    // What Mercurial has left unsynced would be ours to wait for.
    rig.run("sync")
    return rig.millisOf(command, ...words)
  }
  const [hg, ours] = await rig.alternate(
    () => best(rig.mercurials.map(({ hg }) => time(hg, hgWords()))),
    () => time(revlog, ourWords())
  )
  return [name, median(hg), median(ours), Ratio.ofTimes(hg, ours)] as const
}

export const commands = async (rig: Rig): Promise<void> => {
  const revlog = await bundleCli(rig.newFolder())
  const verifies = []
  for (const { name, folder } of rig.histories)
    verifies.push(
      await compareCommands(
        rig,
        `\`verify\` ${name}`,
        () => ["verify", "-R", folder],
        revlog,
        () => ["verify", folder]
      )
    )
  const ratios = verifies.map(([, , , ratio]) => ratio)
  rig.targets.atLeast("verify: mean", Ratio.mean(ratios).median, 2)
  rig.targets.atLeast("verify: worst", Math.min(...ratios.map((it) => it.median)), 1)
  rig.chart.add("Mercurial", "verify", Ratio.mean(ratios))

  const { name, folder, file } = rig.lastHistory
  const cat = await compareCommands(
    rig,
    "`cat` of a small revlog",
    () => ["debugdata", "--cwd", folder, "--", file, "0"],
    revlog,
    () => ["cat", join(folder, `.hg/store/data/${file}.i`), "0"]
  )
  printTable("Whole commands, in ms", ["Command", "Mercurial", "Ours", "Ratio"], [...verifies, cat])

  const hg = Math.min(...rig.mercurials.map(({ hg }) => rig.memoryOf(hg, "verify", "-R", folder))) / 1e6
  const ours = rig.memoryOf(revlog, "verify", folder) / 1e6
  if (rig.isOnCorpus) rig.targets.atMost(`verify: memory on ${name}, MB`, ours, 150)
  printTable(`Memory of \`verify\` on ${name}, in MB`, ["Mercurial", "Ours"], [[hg, ours]])
}
