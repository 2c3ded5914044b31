/** The server's memory beside stalled clients, and with many repositories. */
import { randomBytes } from "node:crypto"
import { cpSync, rmSync, writeFileSync } from "node:fs"
import { connect } from "node:net"
import { join } from "node:path"
import { setTimeout } from "node:timers/promises"
import { hgOf, newRepository, runAside, withCommand } from "../processes.js"
import { printTable } from "../report.js"
import { env, type Rig } from "../Rig.js"
import { Served } from "../Served.js"

const [CLIENTS, REPOSITORIES] = [200, 1000]

const getbundle = "?cmd=getbundle&bundlecaps=HG20,bundle2=changegroup%253D02"

/** Each client asks for the second changeset, which has one large file, and then reads nothing. */
const besideStalled = (rig: Rig, revlog: string, megabytes: number): Promise<Array<number>> => {
  const [repository, files] = [newRepository(rig), rig.newFolder()]
  for (const size of [1, megabytes * 1e6]) {
    writeFileSync(join(files, `${size}`), randomBytes(size))
    rig.run(revlog, "commit", "--no-sync", "-u", "a", "-m", "a", repository, files)
  }
  const common = rig.run(hgOf(rig), "log", "-R", repository, "-r", "0", "-T", "{node}")
  return Served.during([revlog, "serve", "-p", "0", repository], env, async (server) => {
    const clients = Array.from({ length: CLIENTS }, () =>
      connect(Number(new URL(server.url).port), "127.0.0.1").pause()
    )
    for (const client of clients)
      client.on("error", () => {}).write(`GET /${getbundle}&common=${common} HTTP/1.1\r\nHost: localhost\r\n\r\n`)
    await setTimeout(30_000)
    for (const client of clients) client.destroy()
    rig.targets.atMost(`hosting: memory beside stalled pulls of ${megabytes} MB`, server.memory / 1e6, 400)
    return [megabytes, server.memory / 1e6]
  })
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
  const rows = []
  for (const megabytes of [1, 30, 100]) rows.push(await besideStalled(rig, revlog, megabytes))
  printTable(`The server's memory beside ${CLIENTS} stalled pulls, in MB`, ["File", "Server"], rows)
  const memory = await withMany(rig, revlog)
  rig.targets.atMost(`hosting: memory for ${REPOSITORIES} repositories`, memory, 300)
  printTable(`The server's memory after a clone of each of ${REPOSITORIES} repositories, in MB`, ["Server"], [[memory]])
})
