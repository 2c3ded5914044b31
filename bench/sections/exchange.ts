/** Bundles and the server, as whole processes. */
import { execFile } from "node:child_process"
import { randomBytes } from "node:crypto"
import { rmSync, statSync, utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { promisify } from "node:util"
import { bundleCli } from "../../scripts/bundle-cli.js"
import { mercurial6 } from "../../test/support/mercurials.js"
import { freshBucket, s3Env, startProxy } from "../../test/support/s3.js"
import { best, printTable } from "../report.js"
import { env, mercurials, type Rig } from "../Rig.js"
import { Served } from "../Served.js"

const histories = ["tz", "tldr"]
const ROUNDS = 3
const CLONES = 20

const runAside = (words: Array<string>, variables = env) =>
  promisify(execFile)(words[0]!, words.slice(1), { env: variables })

const newRepository = (rig: Rig): string => {
  const folder = rig.newFolder()
  rig.run(mercurial6.hg, "init", folder)
  return folder
}

const bundles = (rig: Rig, revlog: string): void => {
  const row = (name: string, target: number, hgWords: () => Array<string>, ourWords: () => Array<string>) => {
    const time = (command: string, words: Array<string>): number => {
      // What Mercurial has left unsynced would be ours to wait for.
      rig.run("sync")
      return rig.millisOf(command, ...words)
    }
    const rounds = Array.from({ length: ROUNDS }, () => ({
      hg: best(mercurials.map(({ hg }) => time(hg, hgWords()))),
      ours: time(revlog, ourWords())
    }))
    const [hg, ours] = [best(rounds.map(({ hg }) => hg)), best(rounds.map(({ ours }) => ours))]
    rig.targets.atLeast(`exchange: ${name}`, hg / ours, target)
    return [name, hg, ours, hg / ours]
  }
  const rows = histories.flatMap((history) => {
    const [source, file] = [rig.repository(history), join(rig.newFolder(), "all.hg")]
    const hgBundle = (type: string) => ["bundle", "-R", source, "--all", "-t", `${type}-v2`, file]
    const made = ["gzip", "zstd"].map((type) =>
      row(
        `\`bundle\` ${history}, ${type}`,
        2,
        () => hgBundle(type),
        () => ["bundle", "-t", type, source, file]
      )
    )
    const taken = ["bzip2", "zstd"].map((type) => {
      rig.run(mercurial6.hg, ...hgBundle(type))
      const hgWords = () => ["unbundle", "-R", newRepository(rig), file]
      return row(`\`unbundle\` ${history}, ${type}`, 1, hgWords, () => ["unbundle", newRepository(rig), file])
    })
    return [...made, ...taken]
  })
  printTable("Bundles, in ms", ["Command", "Mercurial", "Ours", "Ratio"], rows)
}

const clones = async (rig: Rig, revlog: string): Promise<void> => {
  const rows = []
  for (const history of histories) {
    const source = rig.repository(history)
    const costs = (words: Array<string>) =>
      Served.during(words, env, (server) =>
        Array.from({ length: ROUNDS + 1 }, (_, round) => {
          // Any change keeps our server from sending its last reply again.
          if (round < ROUNDS) utimesSync(join(source, ".hg/store/fncache"), round, round)
          const before = server.millis
          rig.run(mercurial6.hg, "clone", "-U", server.url, rig.newFolder())
          return server.millis - before
        })
      )
    const theirs: Array<number> = []
    for (const { hg } of mercurials)
      theirs.push(
        ...(await costs([hg, "serve", "-R", source, "-a", "127.0.0.1", "-p", "0", "--print-url", "-A", "/dev/null"]))
      )
    const ours = await costs([revlog, "serve", "-p", "0", source])
    const [hg, repeated, afresh] = [best(theirs), ours.pop()!, best(ours)]
    rig.targets.atMost(`exchange: server's time for a clone of ${history}`, afresh / hg, 0.5)
    rows.push([history, hg, ours[0]!, afresh, afresh / hg, repeated, repeated / hg])
  }
  printTable(
    "The server's processor time for a clone, in ms",
    ["History", "`hg serve`", "Ours, first", "Ours, best", "Share", "Repeated", "Share"],
    rows
  )
}

/** 2 GB that do not compress, in 2,000 revisions. */
const largeRepository = (rig: Rig, revlog: string): string => {
  const [repository, files] = [newRepository(rig), rig.newFolder()]
  for (let commit = 0; commit < 20; commit++) {
    for (let file = 0; file < 100; file++) writeFileSync(join(files, `${file}`), randomBytes(1e6))
    rig.run(revlog, "commit", "--no-sync", "-u", "a", "-m", `${commit}`, repository, files)
  }
  return repository
}

const memory = async (rig: Rig, revlog: string): Promise<void> => {
  const rows = []
  for (const source of [rig.repository("tldr"), largeRepository(rig, revlog)]) {
    const [file, target] = [join(rig.newFolder(), "all.hg"), newRepository(rig)]
    const sizes = [
      rig.memoryOf(revlog, "bundle", "-t", "zstd", source, file),
      rig.memoryOf(revlog, "unbundle", target, file)
    ]
    rmSync(target, { recursive: true })
    await Served.during([revlog, "serve", "-p", "0", source], env, (server) => {
      const pulling = rig.memoryOf(revlog, "pull", target, server.url)
      sizes.push(server.memory, pulling)
    })
    const size = statSync(file).size / 1e6
    rig.targets.atMost(`exchange: memory for a bundle of ${Math.round(size)} MB`, Math.max(...sizes) / 1e6, 300)
    rows.push([size, ...sizes.map((bytes) => bytes / 1e6)])
    for (const path of [file, target]) rmSync(path, { recursive: true })
  }
  printTable("Memory, in MB", ["Bundle", "`bundle`", "`unbundle`", "`serve`", "`pull`"], rows)
}

const servedFromBucket = async (rig: Rig, revlog: string, history: string): Promise<Array<string | number>> => {
  const [proxy, bucket] = [await startProxy(), `s3://${await freshBucket()}/${history}`]
  const variables = s3Env(proxy.endpoint)
  const requestsOf = async (words: Array<string>, variables = env): Promise<number> => {
    proxy.reset()
    await runAside(words, variables)
    return proxy.requests.length
  }
  await runAside([revlog, "copy", rig.repository(history), bucket], variables)
  const row = await Served.during([revlog, "serve", "-p", "0", bucket], variables, async (server) => {
    const folders = Array.from({ length: CLONES }, () => rig.newFolder())
    // Any that fails ends the benchmark.
    await Promise.all(folders.map((folder) => runAside([mercurial6.hg, "clone", "-U", server.url, folder])))
    const served = await requestsOf([mercurial6.hg, "pull", "-R", folders[0]!])
    const alike = server.memory / 1e6
    const tips = rig.run(mercurial6.hg, "log", "-R", folders[0]!, "-l", `${CLONES}`, "-T", "{node} ").trim().split(" ")
    await Promise.all(
      tips.map((tip) => runAside([mercurial6.hg, "clone", "-U", "-r", tip, server.url, rig.newFolder()]))
    )
    return { alike, memory: server.memory / 1e6, served }
  })
  const upstream = [revlog, "serve", "-p", "0", "--keep-drafts", rig.repository(history)]
  const mirrored = await Served.during(upstream, env, ({ url }) => requestsOf([revlog, "pull", bucket, url], variables))
  await proxy.close()
  rig.targets.atMost(`exchange: server's memory for ${CLONES} clones of ${history} at once`, row.memory, 300)
  rig.targets.atMost(`exchange: requests for a pull of ${history} with nothing new`, Math.max(row.served, mirrored), 8)
  return [history, row.alike, row.memory, row.served, mirrored]
}

const inBucket = async (rig: Rig, revlog: string): Promise<void> => {
  if (!process.env.REVLOG_TEST_S3) return console.log("\nNo figures for S3: they need a server at REVLOG_TEST_S3.")
  const rows = []
  for (const history of histories) rows.push(await servedFromBucket(rig, revlog, history))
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

const withCommand =
  (section: (rig: Rig, revlog: string) => void | Promise<void>) =>
  async (rig: Rig): Promise<void> =>
    section(rig, await bundleCli(rig.newFolder()))

export const exchange = {
  bundles: withCommand(bundles),
  clones: withCommand(clones),
  streaming: withCommand(memory),
  served: withCommand(inBucket)
}
