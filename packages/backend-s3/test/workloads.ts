// Shared by the budget tests and the benchmark.
import { S3Store } from "@revlog/backend-s3"
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { ok } from "node:assert"
import { seeded } from "../../../test/support/random.js"
import { freshBucket, s3Client, startProxy } from "../../../test/support/s3.js"
import type { S3Proxy } from "../../../test/support/s3Proxy.js"
import { utf8 } from "../../../test/support/text.js"

export interface Cost {
  readonly millis: number
  readonly requests: number
  readonly lists: number
  /** Requests in sequence. */
  readonly roundTrips: number
  readonly sent: number
  readonly received: number
}

/** Versions of a text of 40 lines of 48 bytes, each with one line changed. */
const versions = (count: number) => {
  const random = seeded(count)
  const line = () => `${Buffer.from(random.bytes(36)).toString("base64").slice(1)}\n`
  const lines = Array.from({ length: 40 }, line)
  return Array.from({ length: count }, () => {
    lines[random.below(lines.length)] = line()
    return utf8(lines.join(""))
  })
}

const worstOf = (costs: ReadonlyArray<Cost>) =>
  Object.fromEntries(
    (Object.keys(costs[0]!) as Array<keyof Cost>).map((name) => [name, Math.max(...costs.map((cost) => cost[name]))])
  ) as Record<keyof Cost, number>

/** With `added` milliseconds for each request. */
export const costOf = Effect.fnUntraced(function* <E, R>(
  proxy: S3Proxy,
  added: number,
  work: Effect.Effect<unknown, E, R>
) {
  proxy.reset()
  proxy.delay = added
  const start = performance.now()
  yield* work
  proxy.delay = 0
  const { requests } = proxy
  return {
    millis: performance.now() - start,
    requests: requests.length,
    lists: requests.filter(({ method }) => method === "LIST").length,
    roundTrips: Math.max(...requests.map(({ roundTrip }) => roundTrip)),
    sent: requests.reduce((sum, { sent }) => sum + sent, 0),
    received: requests.reduce((sum, { received }) => sum + received, 0)
  } satisfies Cost
})

/** Runs each kind of work that has a budget, with so many milliseconds added to each request. */
export const measureWorkloads = Effect.fnUntraced(function* (delay: { writes: number; reads: number }) {
  const bucket = yield* Effect.promise(freshBucket)
  const proxy = yield* Effect.acquireRelease(
    Effect.promise(() => startProxy()),
    (proxy) => Effect.promise(proxy.close)
  )
  const layer = S3Store.layer({ bucket, client: s3Client(proxy.endpoint) })
  const texts = versions(5000)

  const measure = <E, R>(added: number, work: Effect.Effect<unknown, E, R>) => costOf(proxy, added, work)

  /** The worst figures over eleven revisions, each read through a store of its own. */
  const coldReads = (length: number) => {
    const coldRead = (rev: number) =>
      Revlog.open("a.i").pipe(
        Effect.flatMap((log) => log.read(rev)),
        Effect.map((text) => ok(Buffer.compare(text, texts[rev]!) === 0, `Revision ${rev} is wrong`)),
        Effect.scoped,
        Effect.provide(Layer.fresh(layer))
      )
    const revs = Array.from({ length: 11 }, (_, i) => Math.round((i * (length - 1)) / 10))
    return Effect.map(
      Effect.forEach(revs, (rev) => measure(delay.reads, coldRead(rev))),
      worstOf
    )
  }

  return yield* Effect.gen(function* () {
    // This pays for the probe.
    yield* Effect.flatMap(Revlog.open("first.i", { create: true }), (log) => log.add(texts[0]!))
    const log = yield* Revlog.open("a.i", { create: true })
    const adds = (start: number, end: number) => Effect.forEach(texts.slice(start, end), (text) => log.add(text))
    const expectInline = (expected: boolean) =>
      Effect.map(log.info(), ({ inline }) => ok(inline === expected, "The split came at the wrong time"))
    const transaction = (target: Revlog.Revlog) =>
      target.transaction((tx) => Effect.forEach(texts.slice(0, 1000), (text) => tx.add(text)))

    const thousandAdds = yield* measure(delay.writes, adds(0, 1000))
    yield* expectInline(true)
    const coldInline = yield* coldReads(1000)
    yield* adds(1000, 1600)
    yield* expectInline(false)
    const earlyAdds = yield* measure(delay.writes, adds(1600, 2000))
    yield* adds(2000, 4600)
    const lateAdds = yield* measure(delay.writes, adds(4600, 5000))
    const coldSplit = yield* coldReads(5000)
    const addOnce = (text: Uint8Array) => Effect.scoped(Effect.flatMap(Revlog.open("a.i"), (log) => log.add(text)))
    const openedAdds = yield* measure(delay.writes, Effect.forEach(texts.slice(0, 400), addOnce))
    yield* log.refresh()
    const firstTransaction = yield* measure(
      delay.writes,
      Effect.flatMap(Revlog.open("b.i", { create: true }), transaction)
    )
    const laterTransaction = yield* measure(delay.writes, transaction(log))
    return { thousandAdds, firstTransaction, laterTransaction, coldInline, coldSplit, earlyAdds, lateAdds, openedAdds }
  }).pipe(Effect.provide(layer))
}, Effect.scoped)
