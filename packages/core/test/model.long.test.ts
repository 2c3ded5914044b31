import { runCollect } from "#effect"
import * as Result from "#effect/Result"
import { MemoryStore } from "@revlog/backend-memory"
import { Delta, Engines, type FormatName, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { createHash } from "node:crypto"
import { describe, expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { type Random, seeded } from "../../../test/support/random.js"
import { create, diskStore } from "./support/stores.js"
import { digest, edited, lines } from "./support/texts.js"

interface Row {
  node: string
  p1: number
  p2: number
  link: number
  text: Uint8Array
}

const nodeOf = (rows: Array<Row>, p1: number, p2: number, text: Uint8Array) => {
  const parents = [p1, p2].map((rev) => rows[rev]?.node ?? "0".repeat(40)).sort()
  return createHash("sha1").update(parents.join(""), "hex").update(text).digest("hex")
}

const ancestorsOf = (rows: Array<Row>, rev: number) => {
  const found = new Set([rev])
  for (const next of found) for (const parent of [rows[next]!.p1, rows[next]!.p2]) if (parent >= 0) found.add(parent)
  return found
}

const inventRevision = (random: Random, rows: Array<Row>, hasLinks: boolean) => {
  const any = () => random.below(rows.length + 1) - 1
  const p1 = random.chance(0.7) ? rows.length - 1 : any()
  const p2 = random.chance(0.15) ? any() : -1
  const parent = rows[p1]?.text ?? lines(random, 150)
  const text = random.chance(0.85)
    ? edited(random, parent)
    : random.pick([parent, new Uint8Array(), lines(random, 200), random.bytes(random.below(60_000))])
  return { p1, p2, text, link: hasLinks ? random.below(1000) : rows.length, node: nodeOf(rows, p1, p2, text) }
}

const checkGraph = Effect.fn(function* (random: Random, log: Revlog.Revlog, rows: Array<Row>) {
  const revs = [...rows.keys()]
  const ancestors = revs.map((rev) => ancestorsOf(rows, rev))
  const childrenOf = (rev: number) => revs.filter((child) => rows[child]!.p1 === rev || rows[child]!.p2 === rev)
  expect(yield* log.heads()).toEqual(revs.filter((rev) => childrenOf(rev).length === 0))
  expect(yield* log.children(-1)).toEqual(revs.filter((rev) => ancestors[rev]!.size === 1))
  for (let round = 0; round < 20; round++) {
    const [a, b] = [random.pick(revs), random.pick(revs)]
    const common = revs.filter((rev) => ancestors[a]!.has(rev) && ancestors[b]!.has(rev))
    expect(yield* log.children(a)).toEqual(childrenOf(a))
    expect(yield* log.ancestors(a)).toEqual(revs.filter((rev) => rev !== a && ancestors[a]!.has(rev)))
    expect(yield* log.descendants(a)).toEqual(revs.filter((rev) => rev !== a && ancestors[rev]!.has(a)))
    expect(yield* log.commonAncestors(a, b)).toEqual(
      common.filter((rev) => !common.some((other) => other !== rev && ancestors[other]!.has(rev)))
    )
    expect(digest(Result.getOrThrow(Delta.apply(rows[a]!.text, yield* log.delta(a, b))))).toBe(digest(rows[b]!.text))
  }
})

const formats: Array<FormatName> = ["v1", "v1", "v1", "v0", "v2", "exp-v2", "exp-changelog-v2"]

const runModel = Effect.fn(function* (seed: number) {
  const random = seeded(seed)
  const format = formats[seed % formats.length]!
  const sparse = seed % 3 !== 1
  const open = () =>
    create("model.i", {
      format,
      sparse,
      generalDelta: seed % formats.length !== 2,
      compression: random.pick(["zlib", "zstd", "none"]),
      wholeLines: random.chance(0.3),
      cacheSize: random.pick([0, 50_000, undefined])
    })
  const rows: Array<Row> = []
  let [log, other] = [yield* open(), yield* open()]

  const addThrough = Effect.fn(function* (target: Pick<Revlog.Transaction, "add">, into: Array<Row>) {
    const { text, ...row } = inventRevision(random, into, format !== "exp-changelog-v2")
    if (!into.some(({ node }) => node === row.node)) into.push({ ...row, text })
    const entry = yield* target.add(text, { p1: row.p1, p2: row.p2, link: row.link })
    expect([entry.rev, entry.node]).toEqual([into.findIndex(({ node }) => node === row.node), row.node])
  })
  const addSeveral = (tx: Revlog.Transaction, into: Array<Row>) =>
    Effect.replicateEffect(addThrough(tx, into), random.below(6) + 1)

  for (let step = 0; step < 100; step++) {
    const action = random.below(20)
    if (action < 8 || rows.length < 5) yield* addThrough(log, rows)
    else if (action < 12) yield* log.transaction((tx) => addSeveral(tx, rows))
    else if (action === 12) yield* Effect.flip(log.transaction((tx) => Effect.flip(addSeveral(tx, [...rows]))))
    else if (action === 13) yield* log.strip((rows.length -= 1 + random.below(3)))
    else if (action === 14) log = yield* open()
    else if (action === 15) yield* ([log, other] = [other, log])[0].refresh()
    else {
      const rev = random.below(rows.length)
      const id = random.pick([rev, rows[rev]!.node, rows[rev]!.node.slice(0, 7 + random.below(6)).toUpperCase()])
      const text = yield* log.read(id)
      expect(digest(text)).toBe(digest(rows[rev]!.text))
      text.fill(0)
    }
    expect(yield* log.length).toBe(rows.length)
  }

  const reopened = yield* open()
  const stored = (yield* runCollect(reopened.stream())).map(({ entry: { node, p1, p2, link }, text }) => ({
    node,
    p1,
    p2,
    link,
    text
  }))
  const comparable = (all: Array<Row>) => all.map((row) => ({ ...row, text: digest(row.text) }))
  expect(comparable(stored)).toEqual(comparable(rows))
  expect((yield* log.verify()).problems).toEqual([])
  yield* checkGraph(random, reopened, rows)

  const deltas = (yield* reopened.stats()).revisions.filter(({ kind }) => kind !== "full")
  expect(deltas.length > 0).toBe(format !== "exp-changelog-v2")
  for (const { size, chainBytes, span } of deltas) {
    expect(chainBytes).toBeLessThanOrEqual(2 * size)
    if (!sparse) expect(span).toBeLessThanOrEqual(4 * size)
  }
})

describe.each([
  ["memory", "native"],
  ["memory", "portable"],
  ["disk", "native"],
  ["disk", "portable"]
])("in %s with the %s engines", (backend, engines) => {
  const offset = (backend === "disk" ? 7 : 0) + (engines === "portable" ? 14 : 0)
  it.each(formats.map((_, i) => i + offset))("random operations agree with a plain array, seed %i", (seed) =>
    runModel(seed).pipe(
      Effect.scoped,
      Effect.provide(backend === "disk" ? diskStore(tempFolder()) : MemoryStore.layer),
      Effect.provide(engines === "portable" ? Engines.layerPortable : Layer.empty),
      Effect.runPromise
    )
  )
})
