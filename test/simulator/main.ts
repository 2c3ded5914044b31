/** Usage: simulate memory|disk|s3|pages FIRST_SEED [COUNT [volume|repository|documents]]. Shows one short schedule for each rule that was broken. */
import type { BackendName } from "./backends.js"
import { onDocuments } from "./documents/simulate.js"
import { onRepository } from "./repository/simulate.js"
import { onRevlogs } from "./simulate.js"
import { report, simulate, type Subject } from "./Subject.js"
import { onVolume } from "./volume/simulate.js"

const [backend, first, count = "1", kind] = process.argv.slice(2) as [
  BackendName,
  string,
  string?,
  ("volume" | "repository" | "documents")?
]
const subject = { revlogs: onRevlogs, volume: onVolume, repository: onRepository, documents: onDocuments }[
  kind ?? "revlogs"
] as Subject
const seedsByRule = new Map<string, Array<number>>()
for (let seed = Number(first); seed < Number(first) + Number(count); seed++) {
  const rule = simulate(subject, backend, seed)
  if (rule === undefined) continue
  if (!seedsByRule.has(rule)) console.log(`${report(subject, backend, seed, rule)}\n`)
  seedsByRule.set(rule, [...(seedsByRule.get(rule) ?? []), seed])
}
for (const [rule, seeds] of seedsByRule)
  console.log(`${seeds.length} × ${rule} (seeds ${seeds.slice(0, 8).join(", ")})`)
const failed = [...seedsByRule.values()].flat().length
console.log(`${Number(count) - failed} of ${count} schedules passed on ${backend}.`)
process.exitCode = failed > 0 ? 1 : 0
