/** Many small revlogs, beside SQLite. */
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { projectRoot } from "../../scripts/workspace.js"
import { documentTexts } from "../jobs/documents.js"
import { median, printTable } from "../report.js"
import type { Rig } from "../Rig.js"

const ROUNDS = 3

export const small = (rig: Rig): void => {
  const texts = join(rig.newFolder(), "texts.json")
  writeFileSync(texts, JSON.stringify(documentTexts()))
  const sqlite = (): Record<"save" | "load", number> =>
    JSON.parse(rig.run(join(projectRoot, "scripts/oracle/sqlite-bench"), texts, join(rig.newFolder(), "database")))
  const rounds = Array.from({ length: ROUNDS }, () => ({
    theirs: sqlite(),
    ours: rig.job("documents", rig.newFolder(), rig.newFolder())
  }))
  const row = (name: string, their: "save" | "load", our: "save" | "load" | "crowded", target: number) => {
    const [theirs, ours] = [median(rounds.map((it) => it.theirs[their])), median(rounds.map((it) => it.ours[our]))]
    rig.targets.atLeast(`small work: ${name}`, ours / theirs, target)
    return [name, theirs, ours, ours / theirs]
  }
  printTable(
    "Small work, in requests a second",
    ["Work", "SQLite", "Ours", "Share"],
    [
      row("save", "save", "save", 0.2),
      row("save, 32 at once", "save", "crowded", 0.4),
      row("load", "load", "load", 0.05)
    ]
  )
}
