// `merge` gives the files that `hg merge` gives.
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { corpusSamples, tempFolder, unpackSample } from "../../../test/support/folders.js"
import { usesMercurial7 } from "../../../test/support/mercurials.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { fuzzScale, type Random, seeded } from "../../../test/support/random.js"
import { all, create, expectSound, save, textsAt } from "./committing.js"
import { copy, expectHgToVerify, inMemory, oracle, run, sha1 } from "./support.js"

/** What a merge does to its first parent's files: each one's kind and digest, or `null`. A conflict is `null` too. */
type Outcome = Record<string, string | null> | null

interface Merge {
  readonly parents: readonly [string, string]
  readonly outcome: Outcome
}

const mergeInto = Effect.fnUntraced(function* (repository: Repository.Repository, into: string, from: string) {
  const parents = [(yield* repository.changeset(into)).node, from] as const
  const made = yield* Effect.catchTag(repository.merge({ from, into, user: "a", time: 0 }), "EditConflict", () =>
    Effect.succeed(undefined)
  )
  if (!made) return { parents, outcome: null }
  const describe = (file: Repository.FileVersion | undefined) =>
    file ? Effect.map(file.read, (content) => `${file.kind} ${sha1(content)}`) : Effect.succeed(null)
  const outcome: Outcome = {}
  for (const { path, before, after } of yield* all(repository.diff(parents[0], made.node, { copies: false }))) {
    const [old, now] = [yield* describe(before), yield* describe(after)]
    if (old !== now) outcome[path] = now
  }
  return { parents, outcome }
})

/** Gives the number of merges that had no conflict. */
const expectAsMercurial = async (folder: string, merges: ReadonlyArray<Merge>) => {
  const file = join(tempFolder(), "merges.json")
  writeFileSync(file, JSON.stringify(merges.map(({ parents }) => parents)))
  const byMercurial = await oracle<Array<Outcome | "fails">>("merge", folder, file)
  const conflicts = merges.filter((_, at) => byMercurial[at] === null)
  for (const [at, { parents, outcome }] of merges.entries())
    if (typeof byMercurial[at] === "object" && byMercurial[at])
      expect.soft(outcome, parents.join(" ")).toEqual(byMercurial[at])
  // One in the corpus is no conflict if lines are matched as Git matches them.
  expect(conflicts.filter(({ outcome }) => outcome !== null).length).toBeLessThanOrEqual(1)
  await expectHgToVerify(folder)
  return byMercurial.filter((it) => it && it !== "fails").length
}

describeNeeding(["hg", "shared"], "the real merges", () => {
  it("of the corpus give the same files", { timeout: 600_000 }, async () => {
    let clean = 0
    for (const name of corpusSamples) {
      const folder = tempFolder()
      const merges = await run(
        Effect.gen(function* () {
          const place = yield* inMemory
          yield* copy(unpackSample(name), place)
          const repository = yield* create(place)
          const found: Array<Merge> = []
          for (const { rev, p1, p2 } of yield* all(repository.changesets())) {
            // Each Mercurial takes half of them.
            if (p2 < 0 || (fuzzScale === 1 && rev % 2 === Number(usesMercurial7))) continue
            // Only a head can be merged into.
            yield* save(repository, {}, { branch: `at${rev}`, parents: [p1] })
            found.push(yield* mergeInto(repository, `at${rev}`, (yield* repository.changeset(p2)).node))
          }
          return yield* Effect.as(found.length > 0 ? copy(place, folder) : Effect.void, found)
        })
      )
      if (merges.length > 0) clean += await expectAsMercurial(folder, merges)
    }
    expect(clean).toBeGreaterThan(500)
  })
})

const randomChange = (random: Random, texts: Record<string, string>): Array<Repository.FileChange> => {
  const paths = Object.keys(texts)
  const newPath = () => `${random.pick(["", "d/", "e/", "d/s/"])}f${random.below(12)}`
  const newText = () => Array.from({ length: 12 }, (_, at) => `line ${at} of ${random.below(1e6)}\n`).join("")
  if (paths.length < 3) return [{ path: newPath(), content: newText() }]
  const path = random.pick(paths)
  const edited = () => texts[path]!.replace(new RegExp(`line ${random.below(12)} .*`), `$& ${random.below(3)}`)
  const copied = (from: string, to: string, content = texts[from]!) => ({ path: to, content, copiedFrom: from })
  const moved = (from: string, to: string, content?: string): Array<Repository.FileChange> =>
    to in texts ? [] : [copied(from, to, content), { path: from, remove: true }]
  const folder = random.pick(["d/", "e/", "d/s/"])
  const target = `g${random.below(4)}/`
  return random.pick<() => Array<Repository.FileChange>>([
    ...Array(5).fill(() => [{ path, content: edited() }]),
    () => [{ path: newPath(), content: newText() }],
    () => [{ path, remove: true }],
    () => [{ path, content: texts[path]!, kind: random.pick(["file", "executable"] as const) }],
    () => moved(path, newPath(), random.chance(0.3) ? edited() : undefined),
    () => moved(path, newPath()).slice(0, 1),
    () => paths.flatMap((it) => (it.startsWith(folder) ? moved(it, target + it.slice(folder.length)) : []))
  ])()
}

/** Three branches that are merged into each other. Merging a changeset before a head makes criss-crosses. */
const randomHistory = Effect.fnUntraced(function* (repository: Repository.Repository, seed: number) {
  const random = seeded(seed)
  const branches = ["a", "b", "c"].map((name) => name + seed)
  const change = Effect.fnUntraced(function* (branch: string) {
    const files = randomChange(random, yield* textsAt(repository, branch))
    return (yield* repository.commit({ user: "a", description: `${random.below(1e9)}`, time: 0, branch, files })).node
  })
  yield* save(repository, {}, { branch: branches[0], parents: [] })
  for (let step = 0; step < 8; step++) yield* change(branches[0]!)
  const recent = new Array<string>()
  for (const branch of branches.slice(1)) yield* save(repository, {}, { branch, parents: [branches[0]!] })
  const merges: Array<Merge> = []
  for (let step = 0; step < 40; step++) {
    const branch = random.pick(branches)
    if (recent.length < 3 || random.chance(0.6)) {
      recent.push(yield* change(branch))
      continue
    }
    const from = random.pick(recent.slice(-5))
    const base = yield* repository.mergeBase(branch, from)
    if (base._tag === "Some" && base.value.node !== from) merges.push(yield* mergeInto(repository, branch, from))
  }
  return merges
})

describeNeeding(["hg"], "random merges", () => {
  it("with renames, copies, removals and criss-crosses give the same files", { timeout: 600_000 }, async () => {
    const folder = tempFolder()
    const merges = await run(
      Effect.gen(function* () {
        const place = yield* inMemory
        const repository = yield* create(place)
        const made = yield* Effect.forEach(Array(30 * fuzzScale).keys(), (seed) => randomHistory(repository, seed))
        yield* expectSound(repository)
        return yield* Effect.as(copy(place, folder), made.flat())
      })
    )
    expect(await expectAsMercurial(folder, merges)).toBeGreaterThan(merges.length / 2)
  })
})
