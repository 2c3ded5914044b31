/** The server's memory beside stalled clients, and with many repositories. */
import { randomBytes } from "node:crypto"
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { connect } from "node:net"
import { join } from "node:path"
import { setTimeout } from "node:timers/promises"
import { freshBucket, s3Env } from "../../test/support/s3.js"
import { hgOf, newRepository, runAside, withCommand } from "../processes.js"
import { printTable } from "../report.js"
import { env, type Rig } from "../Rig.js"
import { Served } from "../Served.js"

const [CLIENTS, REPOSITORIES, BUSY_REPOSITORIES] = [200, 1000, 32]

const getbundle = "?cmd=getbundle&bundlecaps=HG20,bundle2=changegroup%253D02"

/** What a client sends before it falls silent, and reads nothing. */
type Stalled = ReadonlyArray<string | Uint8Array>

const times = (count: number, client: (at: number) => Stalled) => Array.from({ length: count }, (_, at) => client(at))

const pullOf = (path: string, common = ""): Stalled => [
  `GET /${path}${getbundle}&common=${common} HTTP/1.1\r\nHost: localhost\r\n\r\n`
]

const halfOfPush = (path: string, bundle: Uint8Array): Stalled => [
  `POST /${path}?cmd=unbundle&heads=666f726365 HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/mercurial-0.1\r\n`,
  `Content-Length: ${bundle.length}\r\n\r\n`,
  bundle.subarray(0, bundle.length / 2)
]

const unfinishedHeader: Stalled = ["GET / HTTP/1.1\r\nX-HgArg-1: ", Buffer.alloc(1e6, "a")]

const besideStalled = (words: Array<string>, stalled: Array<Stalled>, variables = env): Promise<number> =>
  Served.during(words, variables, async (server) => {
    const clients = stalled.map((parts) => {
      const client = connect(Number(new URL(server.url).port), "127.0.0.1")
        .pause()
        .on("error", () => {})
      for (const part of parts) client.write(part)
      return client
    })
    await setTimeout(60_000)
    for (const client of clients) client.destroy()
    return server.memory / 1e6
  })

/** Commits files of random bytes, of these sizes in MB. */
const addFiles = (rig: Rig, revlog: string, repository: string, sizes: Array<number>): string => {
  const files = rig.newFolder()
  sizes.forEach((size, at) => writeFileSync(join(files, `${at}`), randomBytes(size * 1e6)))
  rig.run(revlog, "commit", "--no-sync", "-u", "a", "-m", "a", repository, files)
  rmSync(files, { recursive: true })
  return repository
}

const underLoad = async (rig: Rig, revlog: string): Promise<Array<[string, number]>> => {
  const [serve, rows] = [[revlog, "serve", "-p", "0", "--allow-push"], new Array<[string, number]>()]
  const headers = times(10 * CLIENTS, () => unfinishedHeader)
  let bundle = new Uint8Array()
  // Texts of 7 MB are the longest that are held whole.
  for (const size of [7, 500]) {
    const repository = addFiles(rig, revlog, newRepository(rig), [0.001])
    const common = rig.run(hgOf(rig), "log", "-R", repository, "-r", "0", "-T", "{node}")
    addFiles(rig, revlog, repository, [size])
    const [pulls, file] = [times(CLIENTS, () => pullOf("", common)), join(rig.newFolder(), "bundle")]
    rig.run(revlog, "bundle", "--type", "none", repository, file)
    bundle = readFileSync(file)
    const pushes = times(CLIENTS, () => halfOfPush("", bundle))
    rows.push([`${CLIENTS} stalled pulls of a ${size} MB file`, await besideStalled([...serve, repository], pulls)])
    rows.push([`${CLIENTS} stalled pushes of it`, await besideStalled([...serve, newRepository(rig)], pushes)])
    const all = [...pulls, ...pushes, ...headers]
    rows.push([
      `both, and ${headers.length} unfinished headers of 1 MB`,
      await besideStalled([...serve, repository], all)
    ])
    const memory = await Served.during([...serve, newRepository(rig)], env, async (server) => {
      await runAside([hgOf(rig), "push", "-R", repository, server.url])
      for (const how of ["--pull", "--stream"])
        await runAside([hgOf(rig), "clone", "-U", how, server.url, rig.newFolder()])
      return server.memory / 1e6
    })
    rows.push(["a push of it, a clone and a stream clone", memory])
  }

  const [root, { name, folder }] = [rig.newFolder(), rig.lastHistory]
  const [first, clones] = [join(root, "0"), times(CLIENTS, (at) => pullOf(`${at % BUSY_REPOSITORIES}`))]
  rig.run(revlog, "copy", folder, first)
  addFiles(rig, revlog, first, Array(50).fill(1))
  for (let at = 1; at < BUSY_REPOSITORIES; at++) symlinkSync(first, join(root, `${at}`))
  const label = `${CLIENTS} stalled clones of ${BUSY_REPOSITORIES} repositories, each ${name} and 50 MB`
  rows.push([label, await besideStalled([...serve, "--many", root], clones)])
  if (!process.env.REVLOG_TEST_S3) return rows
  const [bucket, variables] = [`s3://${await freshBucket()}/all`, s3Env(process.env.REVLOG_TEST_S3)]
  for (let at = 0; at < BUSY_REPOSITORIES; at++) await runAside([revlog, "copy", first, `${bucket}/${at}`], variables)
  const words = [...serve, "--many", bucket]
  rows.push(["the same in a bucket", await besideStalled(words, clones, variables)])
  const all = [...clones, ...times(CLIENTS, (at) => halfOfPush(`${at % BUSY_REPOSITORIES}`, bundle)), ...headers]
  return [...rows, ["that, the pushes of 500 MB and the headers", await besideStalled(words, all, variables)]]
}

const withMany = async (rig: Rig, revlog: string): Promise<number> => {
  const [all, first] = [rig.newFolder(), newRepository(rig)]
  await runAside([hgOf(rig), "pull", "-R", first, "-r", "200", rig.histories[0]!.folder])
  for (let at = 0; at < REPOSITORIES; at++) cpSync(first, join(all, `${at}`), { recursive: true })
  const memory = await Served.during([revlog, "serve", "-p", "0", "--many", all], env, async (server) => {
    const clone = async (at: number) => (await fetch(`${server.url}${at}${getbundle}`)).arrayBuffer()
    for (let at = 0; at < REPOSITORIES; at += 4) await Promise.all([at, at + 1, at + 2, at + 3].map(clone))
    return server.memory / 1e6
  })
  rmSync(all, { recursive: true })
  return memory
}

export const hosting = withCommand(async (rig, revlog) => {
  const rows = await underLoad(rig, revlog)
  for (const [load, memory] of rows) rig.targets.atMost(`hosting: memory for ${load}`, memory, 400)
  printTable("The server's peak memory, in MB", ["Load", "Server"], rows)
  const memory = await withMany(rig, revlog)
  rig.targets.atMost(`hosting: memory for ${REPOSITORIES} repositories`, memory, 300)
  printTable(`The server's memory after a clone of each of ${REPOSITORIES} repositories, in MB`, ["Server"], [[memory]])
})
