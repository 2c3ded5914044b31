import { S3Store } from "@revlog/backend-s3"
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { freshBucket, s3Client } from "../../test/support/s3.js"
import { onDisk, timed, upTo } from "./support.js"

const ADDS_PER_FIBER = 100

/** Durable adds through one handle, in a folder or else in a new bucket. */
export const addsPerSecond = (root: string | null, fibers: number) =>
  Effect.gen(function* () {
    const store = root
      ? onDisk(root)
      : S3Store.layer({ bucket: yield* Effect.promise(freshBucket), client: s3Client() })
    const log = yield* Effect.provide(Revlog.open("log.i", { create: true }), store)
    const add = (i: number) => log.add(Buffer.from(`revision ${i}\n`))
    yield* Effect.forEach(upTo(ADDS_PER_FIBER), add)
    const count = fibers * ADDS_PER_FIBER
    return (1000 * count) / (yield* timed(Effect.forEach(upTo(count), add, { concurrency: fibers })))
  }).pipe(Effect.scoped)
