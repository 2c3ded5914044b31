/** Commits to a repository: on disk beside Mercurial 7.1, among many files, and in a bucket. */
import * as Effect from "effect/Effect"
import { join } from "node:path"
import { commitsPerSecond } from "../../packages/mercurial/test/bucketCosts.js"
import { projectRoot } from "../../scripts/workspace.js"
import { mercurial7 } from "../../test/support/mercurials.js"
import { median, printTable } from "../report.js"
import { corpusFolder, type Rig } from "../Rig.js"

const ROUNDS = 3
const CHANGESETS = "600"

const replays = (rig: Rig): void => {
  const sources = { gitignore: corpusFolder, "rhodecode-vcs": join(corpusFolder, "../wild") }
  const rows = Object.entries(sources).map(([name, samples]) => {
    const script = join(rig.newFolder(), "commits.json")
    const oracle = [mercurial7.python, join(projectRoot, "scripts/oracle/hg-replay"), rig.repository(name, samples)]
    const rounds = Array.from({ length: ROUNDS }, () => ({
      // It prints its rate on standard error.
      theirs: Number(rig.run("sh", "-c", '"$@" 2>&1 >"$0"', script, ...oracle, CHANGESETS)),
      ours: rig.job("replayRate", script, rig.newFolder())
    }))
    const [theirs, ours] = [median(rounds.map((it) => it.theirs)), median(rounds.map((it) => it.ours))]
    rig.targets.atLeast(`commits: replay of ${name}`, ours / theirs, 1)
    return [name, theirs, ours, ours / theirs]
  })
  printTable("Commits a second", ["History", "Mercurial 7.1, unsynced", "Ours, synced", "Ratio"], rows)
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
  replays(rig)
  amongManyFiles(rig)
  await inBucket(rig)
}
