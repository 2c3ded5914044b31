// A taste of it. `.ci/run` runs it for longer.
import { callback } from "#effect"
import { type ByteStoreService, Conflict } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { backends } from "./backends.js"
import { onDocuments } from "./documents/simulate.js"
import { onRepository } from "./repository/simulate.js"
import { onRevlogs } from "./simulate.js"
import { report, simulate, type Subject } from "./Subject.js"
import { onVolume } from "./volume/simulate.js"

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed)

describe.each(["memory", "disk", "s3", "pages"] as const)("on %s", (backend) => {
  it("no schedule breaks a rule", () => {
    for (const seed of seeds(backend === "memory" ? 60 : 25)) {
      const rule = simulate(onRevlogs, backend, seed)
      expect(rule && report(onRevlogs, backend, seed, rule)).toBeUndefined()
    }
  })

  it("no schedule on a repository breaks a rule", () => {
    // In the last, another fiber moves the handle on while a commit looks for the tip.
    for (const seed of backend === "memory" ? [...seeds(8), 10_540] : seeds(3)) {
      const rule = simulate(onRepository, backend, seed)
      expect(rule && report(onRepository, backend, seed, rule)).toBeUndefined()
    }
  })

  it("no schedule on documents breaks a rule", () => {
    for (const seed of seeds(backend === "memory" ? 8 : 3)) {
      const rule = simulate(onDocuments, backend, seed)
      expect(rule && report(onDocuments, backend, seed, rule)).toBeUndefined()
    }
  })

  it("no schedule on a packed volume breaks a rule", () => {
    // Rare cases: two packs ask for the lease at once; a cut falls within a patch; a compaction meets its own packs.
    for (const seed of backend === "memory" ? [...seeds(30), 104_674, 109_942, 114_125] : seeds(6)) {
      const rule = simulate(onVolume, backend, seed)
      expect(rule && report(onVolume, backend, seed, rule)).toBeUndefined()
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

const isCaught = (
  subject: Subject,
  name: "memory" | "disk",
  rule: RegExp,
  spoil: (store: ByteStoreService) => Commit
) => {
  const make = backends[name]
  const spy = vi.spyOn(backends, name).mockImplementation((world) => {
    const backend = make(world)
    const connect = () => {
      const store = backend.connect()
      return { ...store, commit: spoil(store) }
    }
    return { ...backend, connect }
  })
  onTestFinished(() => spy.mockRestore())
  return seeds(30).some((seed) => rule.test(simulate(subject, name, seed) ?? ""))
}

const dropping =
  (pattern: RegExp) =>
  (store: ByteStoreService): Commit =>
  (snapshot, edits, options) =>
    pattern.test(`${edits[0]!._tag} ${snapshot.key}`)
      ? Effect.succeed(snapshot)
      : store.commit(snapshot, edits, options)

const withoutConflicts =
  (store: ByteStoreService): Commit =>
  ({ key }, edits) =>
    Effect.flatMap(store.open(key), (now) => store.commit(now, edits))

it.each([
  ["drops packs", /cannot be read/, dropping(/^Replace .*packs/)],
  ["deletes no pack", /erased text is kept/, dropping(/^Remove .*packs/)],
  ["lets every writer win", /not what the transactions made|cannot be read/, withoutConflicts]
])("under a volume, a store that %s is caught", (_, rule, spoil) =>
  expect(isCaught(onVolume as Subject, "memory", rule, spoil)).toBe(true)
)

it.each([
  ["drops the filelogs", "disk", /not whole/, dropping(/\/data\//)],
  ["drops the phase roots", "disk", /is (public|draft)/, dropping(/phaseroots/)],
  ["drops the bookmarks", "disk", /push is not whole|bookmark is lost/, dropping(/bookmarks/)],
  ["lets every writer win", "memory", /is lost|not in the store/, withoutConflicts]
] as const)("under a repository, a store that %s is caught", (_, name, rule, spoil) =>
  expect(isCaught(onRepository as Subject, name, rule, spoil)).toBe(true)
)

it("under documents, a store that lets every writer win is caught", () =>
  expect(isCaught(onDocuments as Subject, "memory", /is lost|not in the store/, withoutConflicts)).toBe(true))
