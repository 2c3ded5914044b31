/** Bundles: their speed, and the memory that a large one takes. */
import { randomBytes } from "node:crypto"
import { rmSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { hgOf, historiesOf, newRepository, withCommand } from "../processes.js"
import { Ratio } from "../Ratio.js"
import { printTable } from "../report.js"
import { env, type Rig } from "../Rig.js"
import { Served } from "../Served.js"
import { compareCommands } from "./commands.js"

type Row = Awaited<ReturnType<typeof compareCommands>>

const bundles = async (rig: Rig, revlog: string): Promise<void> => {
  const rows = { bundle: new Array<Row>(), unbundle: new Array<Row>() }
  for (const { name, folder } of historiesOf(rig)) {
    const file = join(rig.newFolder(), "all.hg")
    const hgBundle = (type: string) => ["bundle", "-R", folder, "--all", "-t", `${type}-v2`, file]
    for (const type of ["gzip", "zstd"]) {
      const ours = ["bundle", "-t", type, folder, file]
      rows.bundle.push(
        await compareCommands(
          rig,
          `\`bundle\` ${name}, ${type}`,
          () => hgBundle(type),
          revlog,
          () => ours
        )
      )
    }
    for (const type of ["bzip2", "zstd"]) {
      rig.run(hgOf(rig), ...hgBundle(type))
      const [theirs, ours] = [
        () => ["unbundle", "-R", newRepository(rig), file],
        () => ["unbundle", newRepository(rig), file]
      ]
      rows.unbundle.push(await compareCommands(rig, `\`unbundle\` ${name}, ${type}`, theirs, revlog, ours))
    }
  }
  for (const [command, some] of Object.entries(rows)) {
    const mean = Ratio.mean(some.map(([, , , ratio]) => ratio))
    rig.targets.atLeast(`exchange: ${command}`, mean.median, 0.8)
    rig.chart.add("Mercurial", command, mean)
  }
  printTable("Bundles, in ms", ["Command", "Mercurial", "Ours", "Ratio"], [...rows.bundle, ...rows.unbundle])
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
  for (const source of [rig.lastHistory.folder, largeRepository(rig, revlog)]) {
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

export const bundleSections = { bundles: withCommand(bundles), streaming: withCommand(memory) }
