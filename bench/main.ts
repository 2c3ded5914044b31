/**
 * usage: pnpm bench [SECTION...] [--repository PATH]... [--rounds N] [--chart FILE]
 *
 * Prints the tables of docs/performance.md and docs/internals/benchmarks.md, and which targets are met.
 */
import { spawnSync } from "node:child_process"
import { existsSync, writeFileSync } from "node:fs"
import { cpus } from "node:os"
import { join, resolve } from "node:path"
import { parseArgs } from "node:util"
import { mercurial7 } from "../test/support/mercurials.js"
import { corpusFolder, corpusHistories, historyAt } from "./histories.js"
import { Rig } from "./Rig.js"
import { bundleSections } from "./sections/bundles.js"
import { commands } from "./sections/commands.js"
import { commits } from "./sections/commits.js"
import { concurrency } from "./sections/concurrency.js"
import { diffs } from "./sections/diffs.js"
import { documents } from "./sections/documents.js"
import { hosting } from "./sections/hosting.js"
import { memory } from "./sections/memory.js"
import { merges } from "./sections/merges.js"
import { revlogs } from "./sections/revlogs.js"
import { s3 } from "./sections/s3.js"
import { scale } from "./sections/scale.js"
import { serverSections } from "./sections/server.js"
import { small } from "./sections/small.js"
import { wiki } from "./sections/wiki.js"

const sections: Record<string, (rig: Rig) => void | Promise<void>> = {
  small,
  wiki,
  revlogs,
  commands,
  scale,
  memory,
  diffs,
  merges,
  concurrency,
  commits,
  documents,
  ...bundleSections,
  ...serverSections,
  hosting,
  s3
}

const refuse = (message: string): never => {
  console.error(message)
  process.exit(2)
}

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    repository: { type: "string", multiple: true, default: [] },
    rounds: { type: "string", default: "5" },
    chart: { type: "string" }
  }
})
/** pnpm runs a script in the project's root, whatever the user's folder. */
const fromUser = (path: string): string => resolve(process.env.INIT_CWD ?? "", path)
const [named, rounds] = [values.repository.map(fromUser), Number(values.rounds)]
const chosen = positionals.length > 0 ? positionals : Object.keys(sections)

if (!chosen.every((name) => Object.hasOwn(sections, name)))
  refuse(`The sections are ${Object.keys(sections).join(", ")}.`)
if (!(Number.isInteger(rounds) && rounds > 0)) refuse("--rounds needs a whole number above zero.")
for (const path of named)
  if (!existsSync(join(path, ".hg/store/00manifest.i")))
    refuse(`${path} is not a Mercurial repository with files in a store of its own. For a share, name its source.`)
if (named.length === 0 && !existsSync(corpusFolder)) refuse("Name a Mercurial repository with --repository.")

const mercurials = ["hg", mercurial7.hg].flatMap((hg) => {
  const { stdout } = spawnSync(hg, ["debuginstall", "--template", "{hgver}\n{pythonexe}"], { encoding: "utf8" })
  const [version, python] = stdout?.split("\n") ?? []
  return version && python ? [{ hg, python, version }] : []
})
if (mercurials.length === 0)
  refuse("The benchmark needs Mercurial: `hg` on the PATH, or its folder in REVLOG_TEST_HG7.")

const versions = mercurials.map(({ version }) => version).join(" and ")
console.log(
  `Node ${process.versions.node}, Mercurial ${versions}, ${cpus().length} cores of ${cpus()[0]?.model}, ${rounds} rounds`
)
const rig = new Rig(mercurials, rounds)
try {
  rig.isOnCorpus = named.length === 0
  rig.histories = rig.isOnCorpus ? corpusHistories(rig) : named.map((path) => historyAt(rig, path))
  for (const name of chosen) await sections[name]!(rig)
  rig.targets.print()
  if (values.chart) writeFileSync(fromUser(values.chart), rig.chart.toSvg())
} finally {
  rig.cleanUp()
}
