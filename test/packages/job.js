// usage: job.js STORE=PLACE[,…] [REPOSITORY]. In each store it adds to a revlog, reads all of it back, and mirrors and
// bundles a repository.
import * as NodeServices from "@effect/platform-node/NodeServices"
import { FsStore } from "@revlog/backend-fs/v4"
import { MemoryStore } from "@revlog/backend-memory/v4"
import { S3Store } from "@revlog/backend-s3/v4"
import { ByteStore, Revlog } from "@revlog/core/v4"
import { Bundle } from "@revlog/exchange/v4"
import { placeOnDisk, Repository } from "@revlog/mercurial/v4"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { createHash, randomBytes } from "node:crypto"
import process from "node:process"

const [places, repository] = process.argv.slice(2)
const stores = {
  memory: () => MemoryStore.layer,
  disk: (root) => FsStore.layer({ root }),
  s3: (bucket) => S3Store.layer({ bucket })
}
const digestOf = (text) => createHash("sha256").update(text).digest("hex")

const job = Effect.gen(function* () {
  const added = []
  for (const compression of ["zlib", "zstd"]) {
    const log = yield* Revlog.open("a.i", { create: true, compression })
    // Large enough to split the revlog, and for a scan to start its thread.
    const start = randomBytes(300_000).toString("hex")
    const texts = Array.from({ length: 40 }, (_, i) => new globalThis.TextEncoder().encode(`${start}\n${i}\n`))
    yield* Effect.forEach(texts.slice(1), (text) => log.add(text), { concurrency: "unbounded" })
    yield* Effect.retry(
      log.transaction((tx) => tx.add(texts[0])),
      { while: ({ _tag }) => _tag === "Conflict" }
    )
    added.push(...texts.map(digestOf))
  }
  const log = yield* Revlog.open("a.i")
  const read = [...(yield* Stream.runCollect(Stream.map(log.stream(), ({ text }) => digestOf(text))))]
  const report = { added, read, problems: (yield* log.verify()).problems }
  if (!repository) return report

  const mirror = { store: yield* ByteStore, prefix: "mirror" }
  const copied = yield* Repository.copy(yield* placeOnDisk(repository, (root) => FsStore.layer({ root })), mirror)
  const mirrored = yield* Repository.open(mirror)
  const unbundled = []
  for (const compression of ["gzip", "zstd"]) {
    const clone = yield* Repository.open({ store: mirror.store, prefix: compression }, { create: true })
    unbundled.push((yield* Bundle.apply(clone, (yield* Bundle.make(mirrored, { compression })).bytes)).changesets)
  }
  return { ...report, copied, unbundled, mirrorProblems: (yield* mirrored.verify()).problems }
})

const reports = await Effect.forEach(places.split(","), (it) => {
  const [kind, place] = it.split("=")
  return Effect.provide(Effect.scoped(job), stores[kind](place))
}).pipe(Effect.provide(NodeServices.layer), Effect.runPromise)
process.stdout.write(JSON.stringify(reports))
