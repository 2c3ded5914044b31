// A taste of it. `.ci/run` runs it for longer.
import { callback } from "#effect"
import { Conflict } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { backends } from "./backends.js"
import { onRepository } from "./repository/simulate.js"
import { onRevlogs } from "./simulate.js"
import { report, simulate } from "./Subject.js"

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed)

describe.each(["memory", "disk", "s3"] as const)("on %s", (backend) => {
  it("no schedule breaks a rule", () => {
    for (const seed of seeds(backend === "memory" ? 60 : 25)) {
      const rule = simulate(onRevlogs, backend, seed)
      expect(rule && report(onRevlogs, backend, seed, rule)).toBeUndefined()
    }
  })

  it("no schedule on a repository breaks a rule", () => {
    for (const seed of seeds(backend === "memory" ? 8 : 3)) {
      const rule = simulate(onRepository, backend, seed)
      expect(rule && report(onRepository, backend, seed, rule)).toBeUndefined()
    }
  })

  it("a seed gives the same schedule every time", () => {
    const traces = () => seeds(10).map((seed) => onRevlogs.runPlan(backend, onRevlogs.planOf(seed)).trace)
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
  const seed = seeds(30).find((seed) => rule.test(simulate(onRevlogs, "memory", seed) ?? ""))!
  const lines = report(onRevlogs, "memory", seed, simulate(onRevlogs, "memory", seed)!).split("\n")
  expect(lines[0]).toMatch(`Seed ${seed} on memory`)
  expect(lines.length).toBeLessThan(16)
})

it.each<[string, RegExp, string]>([
  ["drops the filelogs", /not whole/, "/data/"],
  ["drops the phase roots", /is public/, "phaseroots"],
  ["drops the bookmarks", /push is not whole|bookmark is lost/, "bookmarks"],
  ["lets every writer win the intent", /./, "revlog-intent"]
])("under a repository, a store that %s is caught", (_, rule, part) => {
  const { memory } = backends
  const spy = vi.spyOn(backends, "memory").mockImplementation(() => {
    const backend = memory()
    const store = backend.connect()
    const commit: Commit = (snapshot, edits) =>
      !snapshot.key.includes(part)
        ? store.commit(snapshot, edits)
        : part === "revlog-intent"
          ? Effect.flatMap(store.open(snapshot.key), (now) => store.commit(now, edits))
          : Effect.succeed(snapshot)
    return { ...backend, connect: () => ({ ...store, commit }) }
  })
  onTestFinished(() => spy.mockRestore())
  expect(seeds(20).some((seed) => rule.test(simulate(onRepository, "memory", seed) ?? ""))).toBe(true)
})
