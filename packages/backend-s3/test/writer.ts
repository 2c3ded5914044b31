// A process that adds revisions to a.i, and prints each one's name and node once it is acknowledged.
import { S3Store } from "@revlog/backend-s3"
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { randomBytes } from "node:crypto"
import { writeSync } from "node:fs"

const [bucket, writer, count] = process.argv.slice(2)

await Effect.gen(function* () {
  const log = yield* Revlog.open("a.i", { create: true })
  for (let i = 0; i < Number(count); i++) {
    // Bulky enough for a split and many segments. Some need a segment of their own.
    const filler = randomBytes(i % 10 === 3 ? 20_000 : 600)
    const { node } = yield* log.add(Buffer.concat([Buffer.from(`${writer}.${i}\n`), filler]))
    writeSync(1, `${writer}.${i} ${node}\n`)
  }
}).pipe(Effect.scoped, Effect.provide(S3Store.layer({ bucket: bucket! })), Effect.runPromise)
