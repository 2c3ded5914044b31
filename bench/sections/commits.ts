/** Commits to a repository: on disk beside Mercurial 7.1, among many files, and in a bucket. */
import * as Effect from "effect/Effect"
import { join } from "node:path"
import { commitsPerSecond } from "../../packages/mercurial/test/bucketCosts.js"
import { projectRoot } from "../../scripts/workspace.js"
import { corpusFolder, unpack } from "../histories.js"
import { Ratio } from "../Ratio.js"
import { median, printTable } from "../report.js"
import type { Rig } from "../Rig.js"

const ROUNDS = 3
const CHANGESETS = "600"

const replays = async (rig: Rig): Promise<void> => {
  const sources = rig.isOnCorpus
    ? [
        rig.histories[0]!,
        { name: "rhodecode-vcs", folder: unpack(rig, join(corpusFolder, "../wild"), "rhodecode-vcs") }
      ]
    : rig.histories
  const rows = []
  for (const { name, folder } of sources) {
    const script = join(rig.newFolder(), "commits.json")
    const oracle = [rig.mercurials.at(-1)!.python, join(projectRoot, "scripts/oracle/hg-replay"), folder, CHANGESETS]
    const [theirs, ours] = await rig.alternate(
      // It writes the commits for our side, and prints its rate on standard error.
      () => Number(rig.run("sh", "-c", '"$@" 2>&1 >"$0"', script, ...oracle)),
      () => (rig.run("sync"), rig.job("replayRate", script, rig.newFolder()))
    )
    rows.push([name, median(theirs), median(ours), Ratio.ofRates(theirs, ours)] as const)
  }
  const mean = Ratio.mean(rows.map(([, , , ratio]) => ratio))
  rig.targets.atLeast("commits: replay", mean.median, 0.8)
  rig.chart.add("Mercurial", "commits on disk", mean)
  printTable("Commits a second", ["History", "Mercurial, unsynced", "Ours, synced", "Ratio"], rows)
}

const amongManyFiles = (rig: Rig): void => {
  const [few, many] = [10_000, 100_000].map((files) => {
    const folder = rig.newFolder()
    rig.job("fillRepository", folder, files)
    rig.run("sync")
    return rig.job("commitOneFile", folder, files)
  }) as [number, number]
  rig.targets.atMost("commits: one file among 100,000, over one among 10,000", many / few, 10)
  printTable("A commit of one file, in ms", ["Among 10,000", "Among 100,000", "Ratio"], [[few, many, many / few]])
}

const inBucket = async (rig: Rig): Promise<void> => {
  if (!process.env.REVLOG_TEST_S3) return console.log("\nNo figures for S3: they need a server at REVLOG_TEST_S3.")
  const rate = median(await Effect.runPromise(Effect.all(Effect.replicate(commitsPerSecond(64, 20, 30), ROUNDS))))
  rig.targets.atLeast("commits: a second from 64 fibers, with 30 ms for each request", rate, 200)
  printTable("Commits in a bucket", ["A second from 64 fibers"], [[rate]])
}

export const commits = async (rig: Rig): Promise<void> => {
  await replays(rig)
  amongManyFiles(rig)
  await inBucket(rig)
}
