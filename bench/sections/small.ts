/** Many small revlogs, on disk and in SQLite, beside plain rows of SQLite. */
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { projectRoot } from "../../scripts/workspace.js"
import { documentTexts } from "../jobs/documents.js"
import { Ratio } from "../Ratio.js"
import { median, printTable } from "../report.js"
import type { Rig } from "../Rig.js"

/** Effect's driver of SQLite needs `node:sqlite`. */
const nodeWithSqlite = process.env.REVLOG_TEST_NODE
  ? join(process.env.REVLOG_TEST_NODE, "node")
  : process.getBuiltinModule("node:sqlite") && process.execPath

export const small = async (rig: Rig): Promise<void> => {
  const texts = join(rig.newFolder(), "texts.json")
  writeFileSync(texts, JSON.stringify(documentTexts()))
  const script = join(projectRoot, "scripts/oracle/sqlite-bench")
  const [sqlite, ours] = await rig.alternate(
    (): Record<"save" | "load", number> =>
      JSON.parse(rig.run(rig.mercurials[0]!.python, script, texts, join(rig.newFolder(), "database"))),
    () => ({
      disk: rig.job("documents", rig.newFolder(), rig.newFolder()),
      sql: nodeWithSqlite ? rig.jobOn(nodeWithSqlite, "documentsInSqlite", rig.newFolder()) : undefined
    })
  )

  const row = (name: string, store: "disk" | "sql", work: "save" | "load" | "crowded", target?: number) => {
    const theirs = sqlite.map((it) => it[work === "load" ? "load" : "save"])
    const rates = ours.map((it) => it[store]![work])
    const ratio = Ratio.ofRates(theirs, rates)
    if (target) rig.targets.atLeast(`small work: ${name}`, ratio.median, target)
    if (target) rig.chart.add("plain rows in SQLite", name, ratio)
    return [name, median(theirs), median(rates), ratio]
  }
  const inSql = () => [
    row("in SQLite: save", "sql", "save", 0.4),
    row("in SQLite: save, 32 at once", "sql", "crowded", 1),
    row("in SQLite: load", "sql", "load")
  ]
  printTable(
    "Small work, in requests a second",
    ["Work", "SQLite", "Ours", "Ratio"],
    [
      row("on disk: save", "disk", "save", 0.12),
      row("on disk: save, 32 at once", "disk", "crowded", 0.4),
      row("on disk: load", "disk", "load", 0.25),
      ...(nodeWithSqlite ? inSql() : [])
    ]
  )
  if (!nodeWithSqlite)
    console.log("\nNo figures for the SQL store: they need Node 22, or its folder in REVLOG_TEST_NODE.")
}
