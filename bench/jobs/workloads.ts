/** The workloads of `scripts/oracle/hg-bench`, in its order, each with a fresh handle. */
import { type Compression, Engines, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { createHash } from "node:crypto"
import { mkdtempSync } from "node:fs"
import { basename, dirname, join } from "node:path"
import { onDisk, timed, upTo } from "./support.js"

export interface Subject {
  readonly file: string
  readonly compression: Compression
  /** Where appended revlogs go. */
  readonly scratch: string
}

const RANDOM_READS = 300
const APPENDED = 3000

const withHandle = <A, E>(file: string, work: (log: Revlog.Revlog, length: number) => Effect.Effect<A, E>) =>
  Revlog.open(basename(file)).pipe(
    Effect.flatMap((log) => Effect.flatMap(log.length, (length) => work(log, length))),
    Effect.scoped,
    Effect.provide(onDisk(dirname(file)))
  )

const randomRevs = (length: number): Array<number> => upTo(RANDOM_READS).map((i) => (i * 7919) % length)

const append = Effect.fnUntraced(function* ({ file, compression, scratch }: Subject) {
  const revisions = yield* withHandle(file, (log) => Stream.runCollect(log.stream({ end: APPENDED })))
  // Under the same name, so that a manifest's deltas replace whole lines, as Mercurial's do.
  const open = Revlog.open(basename(file), { create: true, compression })
  const log = yield* Effect.provide(open, onDisk(mkdtempSync(join(scratch, "append-"))))
  const append = yield* timed(
    log.transaction((tx) =>
      Effect.forEach(revisions, ({ entry: { p1, p2, link }, text }) => tx.add(text, { p1, p2, link }), {
        discard: true
      })
    )
  )
  const stats = yield* log.stats()
  return { append, bytes: stats.storedBytes, chain: Math.max(...stats.revisions.map(({ chainLength }) => chainLength)) }
}, Effect.scoped)

const pass = Effect.fnUntraced(function* (subject: Subject) {
  const scan = yield* withHandle(subject.file, (log) => timed(Stream.runDrain(log.stream())))
  const random = yield* withHandle(subject.file, (log, length) =>
    timed(Effect.forEach(randomRevs(length), (rev) => log.read(rev), { discard: true }))
  )
  return { scan, random, ...(yield* append(subject)) }
})

export type Pass = Effect.Success<ReturnType<typeof pass>>

export const workloads = (subject: Subject, passes: number, engines: "native" | "portable") =>
  Effect.provide(
    Effect.forEach(upTo(passes), () => pass(subject)),
    engines === "portable" ? Engines.layerPortable : Layer.empty
  )

/** The time that SHA-1 alone takes over the texts of each workload. */
export const hashFloor = (file: string) =>
  withHandle(file, (log, length) => {
    const times = new Float64Array(length)
    const total = (revs: Array<number>): number => revs.reduce((sum, rev) => sum + times[rev]!, 0)
    const hashAll = Stream.runForEach(log.stream(), ({ entry, text }) =>
      Effect.sync(() => {
        const start = performance.now()
        createHash("sha1").update(text).digest("binary")
        times[entry.rev] = performance.now() - start
      })
    )
    return Effect.map(hashAll, () => ({
      scan: total(upTo(length)),
      random: total(randomRevs(length)),
      append: total(upTo(Math.min(length, APPENDED)))
    }))
  })
