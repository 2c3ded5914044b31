/** Usage: simulate memory|disk|s3 FIRST_SEED [COUNT]. Shows one short schedule for each rule that was broken. */
import type { BackendName } from "./backends.js"
import { report, simulate } from "./simulate.js"

const [backend, first, count = "1"] = process.argv.slice(2) as [BackendName, string, string?]
const seedsByRule = new Map<string, Array<number>>()
for (let seed = Number(first); seed < Number(first) + Number(count); seed++) {
  const rule = simulate(backend, seed)
  if (rule === undefined) continue
  if (!seedsByRule.has(rule)) console.log(`${report(backend, seed, rule)}\n`)
  seedsByRule.set(rule, [...(seedsByRule.get(rule) ?? []), seed])
}
for (const [rule, seeds] of seedsByRule)
  console.log(`${seeds.length} × ${rule} (seeds ${seeds.slice(0, 8).join(", ")})`)
const failed = [...seedsByRule.values()].flat().length
console.log(`${Number(count) - failed} of ${count} schedules passed on ${backend}.`)
process.exitCode = failed > 0 ? 1 : 0
