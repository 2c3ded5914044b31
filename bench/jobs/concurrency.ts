import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { onDisk, timed, upTo } from "./support.js"

const ADDS_PER_FIBER = 100

/** Durable adds through one handle, in a folder or else in a new bucket. */
export const addsPerSecond = (root: string | null, fibers: number) =>
  Effect.gen(function* () {
    // Loaded with the other jobs, the S3 client would be in each of their heaps, for every collection to go through.
    const store = root ? onDisk(root) : yield* Effect.promise(async () => (await import("./bucket.js")).inNewBucket())
    const log = yield* Effect.provide(Revlog.open("log.i", { create: true }), store)
    const add = (i: number) => log.add(Buffer.from(`revision ${i}\n`))
    yield* Effect.forEach(upTo(ADDS_PER_FIBER), add)
    const count = fibers * ADDS_PER_FIBER
    return (1000 * count) / (yield* timed(Effect.forEach(upTo(count), add, { concurrency: fibers })))
  }).pipe(Effect.scoped)
