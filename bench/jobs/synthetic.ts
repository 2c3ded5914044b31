/** Work on revlogs that are made up to be of a given size. */
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { ok } from "node:assert"
import { randomFillSync } from "node:crypto"
import { seeded } from "../../test/support/random.js"
import { longestStall, onDisk, peakMemory, timed, upTo } from "./support.js"

const KEY = "log.i"
const LINE = 32

const withLog = <A, E>(root: string, work: (log: Revlog.Revlog) => Effect.Effect<A, E>) =>
  Effect.provide(Effect.scoped(Effect.flatMap(Revlog.open(KEY, { create: true }), work)), onDisk(root))

/** Each call changes one line of a text of `size` bytes, in place. */
const editor = (size: number): (() => Uint8Array) => {
  const random = seeded(size)
  const text = Buffer.alloc(size, "\n")
  const rewrite = (line: number) => text.write(Buffer.from(random.bytes(15)).toString("hex"), line * LINE)
  upTo(size / LINE).forEach(rewrite)
  return () => (rewrite(random.below(size / LINE)), text)
}

const addMany = (log: Revlog.Revlog, count: number, next: () => Uint8Array) =>
  log.transaction((tx) =>
    Effect.replicateEffect(
      Effect.suspend(() => tx.add(next())),
      count,
      { discard: true }
    )
  )

/** Writes a history and scans it. */
export const writeAndScan = (root: string, revisions: number, size: number) =>
  Effect.gen(function* () {
    const next = editor(size)
    const write = yield* withLog(root, (log) => timed(addMany(log, revisions, next)))
    const scan = yield* withLog(root, (log) => timed(Stream.runDrain(log.stream())))
    return { write, scan, memory: peakMemory() }
  })

/** Random texts of 1 MiB, which neither deltas nor compression can shrink. */
export const writeNoise = (root: string, mebibytes: number) =>
  withLog(root, (log) => {
    const text = new Uint8Array(2 ** 20)
    return Effect.forEach(upTo(mebibytes / 64), () => addMany(log, 64, () => randomFillSync(text)), { discard: true })
  })

/** As `hg-bench` does it: the mean of 20. */
export const openAndFind = (root: string) =>
  Effect.gen(function* () {
    const middle = yield* withLog(root, (log) => Effect.flatMap(log.length, (length) => log.entry(length >> 1)))
    const once = withLog(root, (log) => log.entry(middle.node))
    return (yield* timed(Effect.replicateEffect(once, 20))) / 20
  })

/** The mean time of a look-up by node after the first few, and of a durable add after the first. */
export const steadyCosts = (root: string) =>
  withLog(
    root,
    Effect.fnUntraced(function* (log) {
      const length = yield* log.length
      const nodes = yield* Effect.forEach(upTo(100_000), (i) =>
        Effect.map(log.entry((i * 7919) % length), (e) => e.node)
      )
      const lookUps = timed(Effect.forEach(nodes, (node) => log.entry(node), { discard: true }))
      const next = editor(1024)
      const adds = timed(Effect.forEach(upTo(300), () => log.add(next()), { discard: true }))
      return {
        lookUp: (yield* Effect.andThen(lookUps, lookUps)) / nodes.length,
        add: (yield* Effect.andThen(adds, adds)) / 300
      }
    })
  )

export type LongWork = "stream" | "verify" | "copy" | "rewrite"

export const longWork = (root: string, key: string, work: LongWork, targetRoot: string) =>
  Effect.gen(function* () {
    const log = yield* Effect.provide(Revlog.open(key), onDisk(root))
    const target = yield* Effect.provide(Revlog.open(key, { create: true }), onDisk(targetRoot))
    const start = performance.now()
    const stall = yield* longestStall(
      {
        stream: Stream.runDrain(log.stream()),
        verify: Effect.map(log.verify(), ({ problems }) => ok(problems.length === 0, `${key} is damaged`)),
        copy: log.copy(target),
        rewrite: log.copy(target, { rewrite: true })
      }[work]
    )
    return { millis: performance.now() - start, stall, memory: peakMemory() }
  }).pipe(Effect.scoped)
