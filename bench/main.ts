/** usage: pnpm bench [SECTION...]. Prints the tables of docs/performance.md and docs/internals/benchmarks.md, and which targets are met. */
import { spawnSync } from "node:child_process"
import { existsSync } from "node:fs"
import { cpus } from "node:os"
import { corpusFolder, mercurials, Rig } from "./Rig.js"
import { commands } from "./sections/commands.js"
import { commits } from "./sections/commits.js"
import { concurrency } from "./sections/concurrency.js"
import { diffs } from "./sections/diffs.js"
import { documents } from "./sections/documents.js"
import { exchange } from "./sections/exchange.js"
import { memory } from "./sections/memory.js"
import { merges } from "./sections/merges.js"
import { revlogs } from "./sections/revlogs.js"
import { s3 } from "./sections/s3.js"
import { scale } from "./sections/scale.js"
import { small } from "./sections/small.js"

const sections: Record<string, (rig: Rig) => void | Promise<void>> = {
  small,
  revlogs,
  commands,
  scale,
  memory,
  diffs,
  merges,
  concurrency,
  commits,
  documents,
  ...exchange,
  s3
}

const refuse = (message: string): never => {
  console.error(message)
  process.exit(2)
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections)
if (!chosen.every((name) => Object.hasOwn(sections, name)))
  refuse(`The sections are ${Object.keys(sections).join(", ")}.`)
if (!existsSync(corpusFolder)) refuse("The benchmark needs the histories in ../shared/corpus.")
const versions = mercurials.map(
  ({ hg }) => spawnSync(hg, ["version", "--template", "{ver}"], { encoding: "utf8" }).stdout
)
if (!versions.every(Boolean))
  refuse(
    "The benchmark needs Debian's Mercurial, and in REVLOG_TEST_HG7 the folder that `scripts/programs hg7` prints."
  )

console.log(
  `Node ${process.versions.node}, Mercurial ${versions.join(" and ")}, ${cpus().length} cores of ${cpus()[0]?.model}`
)
const rig = new Rig()
try {
  for (const name of chosen) await sections[name]!(rig)
  rig.targets.print()
} finally {
  rig.cleanUp()
}
