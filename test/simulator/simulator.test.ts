// A taste of it. `.ci/run` runs it for a minute.
import { callback } from "#effect"
import { Conflict } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { backends } from "./backends.js"
import { planOf } from "./plan.js"
import { report, runPlan, simulate } from "./simulate.js"

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed)

describe.each(["memory", "disk", "s3"] as const)("on %s", (backend) => {
  it("no schedule breaks a rule", () => {
    for (const seed of seeds(backend === "memory" ? 150 : 50)) {
      const rule = simulate(backend, seed)
      expect(rule && report(backend, seed, rule)).toBeUndefined()
    }
  })

  it("a seed gives the same schedule every time", () => {
    const traces = () => seeds(10).map((seed) => runPlan(backend, planOf(seed)).trace)
    const first = traces()
    expect(first.flat().length).toBeGreaterThan(100)
    expect(traces()).toEqual(first)
  })
})

type Commit = ReturnType<typeof backends.memory>["direct"]["commit"]

it.each<[string, RegExp, (commit: Commit) => Commit]>([
  ["acknowledges what it has dropped", /not in the store|did not/, () => (snapshot) => Effect.succeed(snapshot)],
  [
    "calls a landed commit a conflict",
    /stored twice|failed was stored|never ends|for no reason/,
    (commit) => (snapshot, edits) => Effect.andThen(commit(snapshot, edits), new Conflict({ key: snapshot.key }))
  ],
  [
    "writes the index without its data",
    /does not verify/,
    (commit) => (snapshot, edits) => commit(snapshot, edits.slice(-1))
  ],
  ["never answers", /hangs/, () => () => callback(() => {})]
])("a store that %s is caught, and the schedule is shortened", (_, rule, spoil) => {
  const { memory } = backends
  const spy = vi.spyOn(backends, "memory").mockImplementation(() => {
    const backend = memory()
    let commits = 0
    const connect = () => {
      const store = backend.connect()
      const commit: Commit = (...args) => (commits++ === 0 ? spoil(store.commit) : store.commit)(...args)
      return { ...store, commit }
    }
    return { ...backend, connect }
  })
  onTestFinished(() => spy.mockRestore())
  const seed = seeds(30).find((seed) => rule.test(simulate("memory", seed) ?? ""))!
  const lines = report("memory", seed, simulate("memory", seed)!).split("\n")
  expect(lines[0]).toMatch(`Seed ${seed} on memory`)
  expect(lines.length).toBeLessThan(16)
})
