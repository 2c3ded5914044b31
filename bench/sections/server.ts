/** The server, as a whole process. */
import { utimesSync } from "node:fs"
import { join } from "node:path"
import { freshBucket, s3Env, startProxy } from "../../test/support/s3.js"
import { hgOf, historiesOf, runAside, withCommand } from "../processes.js"
import type { History } from "../histories.js"
import { Ratio } from "../Ratio.js"
import { best, median, printTable } from "../report.js"
import { env, type Rig } from "../Rig.js"
import { Served } from "../Served.js"

const ROUNDS = 3
const CLONES = 20

const hgServe = (hg: string, folder: string): Array<string> => [
  hg,
  "serve",
  "-R",
  folder,
  "-a",
  "127.0.0.1",
  "-p",
  "0",
  "--print-url",
  "-A",
  "/dev/null"
]

/** The time of a clone by Mercurial from a server that has just started: ours on a distant bucket, or its own on this disk. */
const firstClone = async (rig: Rig, revlog: string): Promise<void> => {
  if (!process.env.REVLOG_TEST_S3) return console.log("\nNo figures for S3: they need a server at REVLOG_TEST_S3.")
  const [{ name, folder }, proxy, bucket] = [rig.lastHistory, await startProxy(), `s3://${await freshBucket()}/history`]
  const variables = s3Env(proxy.endpoint)
  await runAside([revlog, "copy", folder, bucket], variables)
  proxy.delay = 30
  const cloneFrom = (words: Array<string>, variables: NodeJS.ProcessEnv) =>
    Served.during(words, variables, async ({ url }) => {
      const start = performance.now()
      await runAside([hgOf(rig), "clone", "-U", url, rig.newFolder()])
      return performance.now() - start
    })
  const [hg, ours] = await rig.alternate(
    () => cloneFrom(hgServe(hgOf(rig), folder), env),
    () => cloneFrom([revlog, "serve", "-p", "0", bucket], variables)
  )
  await proxy.close()
  const ratio = Ratio.ofTimes(hg, ours)
  rig.targets.atLeast(`exchange: a first clone of ${name} from a bucket`, ratio.median, 0.7)
  rig.chart.add("Mercurial", "a first clone, ours from a bucket", ratio)
  printTable(
    "A first clone, in ms",
    ["History", "`hg serve` on a local disk", "Ours on a bucket 30 ms away", "Ratio"],
    [[name, median(hg), median(ours), ratio]]
  )
}

const clones = async (rig: Rig, revlog: string): Promise<void> => {
  const rows = []
  for (const { name: history, folder: source } of historiesOf(rig)) {
    const costs = (words: Array<string>) =>
      Served.during(words, env, (server) =>
        Array.from({ length: ROUNDS + 1 }, (_, round) => {
          // Any change keeps our server from sending its last reply again.
          if (round < ROUNDS) utimesSync(join(source, ".hg/store/fncache"), round, round)
          const before = server.millis
          rig.run(hgOf(rig), "clone", "-U", server.url, rig.newFolder())
          return server.millis - before
        })
      )
    const theirs: Array<number> = []
    for (const { hg } of rig.mercurials) theirs.push(...(await costs(hgServe(hg, source))))

    const ours = await costs([revlog, "serve", "-p", "0", source])
    const [hg, repeated, afresh] = [best(theirs), ours.pop()!, best(ours)]
    rows.push([history, hg, ours[0]!, afresh, afresh / hg, repeated, repeated / hg])
  }
  printTable(
    "The server's processor time for a clone, in ms",
    ["History", "`hg serve`", "Ours, first", "Ours, best", "Share", "Repeated", "Share"],
    rows
  )
}

const servedFromBucket = async (
  rig: Rig,
  revlog: string,
  { name: history, folder: source }: History
): Promise<Array<string | number>> => {
  const [proxy, bucket] = [await startProxy(), `s3://${await freshBucket()}/history`]
  const variables = s3Env(proxy.endpoint)
  const requestsOf = async (words: Array<string>, variables = env): Promise<number> => {
    proxy.reset()
    await runAside(words, variables)
    return proxy.requests.length
  }
  await runAside([revlog, "copy", source, bucket], variables)
  const row = await Served.during([revlog, "serve", "-p", "0", bucket], variables, async (server) => {
    const folders = Array.from({ length: CLONES }, () => rig.newFolder())
    // Any that fails ends the benchmark.
    await Promise.all(folders.map((folder) => runAside([hgOf(rig), "clone", "-U", server.url, folder])))
    const served = await requestsOf([hgOf(rig), "pull", "-R", folders[0]!])
    const alike = server.memory / 1e6
    const tips = rig.run(hgOf(rig), "log", "-R", folders[0]!, "-l", `${CLONES}`, "-T", "{node} ").trim().split(" ")
    await Promise.all(tips.map((tip) => runAside([hgOf(rig), "clone", "-U", "-r", tip, server.url, rig.newFolder()])))
    return { alike, memory: server.memory / 1e6, served }
  })
  const upstream = [revlog, "serve", "-p", "0", "--keep-drafts", source]
  const mirrored = await Served.during(upstream, env, ({ url }) => requestsOf([revlog, "pull", bucket, url], variables))
  await proxy.close()
  rig.targets.atMost(`exchange: server's memory for ${CLONES} clones of ${history} at once`, row.memory, 300)
  rig.targets.atMost(`exchange: requests for a pull of ${history} with nothing new`, Math.max(row.served, mirrored), 8)
  return [history, row.alike, row.memory, row.served, mirrored]
}

const inBucket = async (rig: Rig, revlog: string): Promise<void> => {
  if (!process.env.REVLOG_TEST_S3) return console.log("\nNo figures for S3: they need a server at REVLOG_TEST_S3.")
  const rows = []
  for (const history of historiesOf(rig)) rows.push(await servedFromBucket(rig, revlog, history))
  printTable(
    "In a bucket",
    [
      "History",
      `Server's MB for ${CLONES} clones at once`,
      "If all differ",
      "Requests for an idle `hg pull`",
      "For an idle `revlog pull`"
    ],
    rows
  )
}

export const serverSections = {
  firstClone: withCommand(firstClone),
  clones: withCommand(clones),
  served: withCommand(inBucket)
}
