// A process that commits to a repository in a folder or a bucket, and prints each commit's name and node once it is acknowledged.
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { FsStore } from "@revlog/backend-fs"
import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import { type Place, placeOnDisk, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { randomBytes } from "node:crypto"
import { writeSync } from "node:fs"

const [where, writer, count] = process.argv.slice(2) as [string, string, string]

const work = Effect.fnUntraced(function* (place: Place) {
  const repository = yield* Repository.open(place, { create: true })
  for (let i = 0; i < Number(count); i++) {
    const name = `${writer}.${i}`
    // Bulky enough for splits.
    const files = [
      { path: `own/${name}`, content: name },
      { path: "last", content: name },
      { path: `bulk${i % 2}`, content: randomBytes(9000) }
    ]
    const { node } = yield* repository.commit({ user: writer, description: name, files })
    writeSync(1, `${name} ${node}\n`)
  }
})

const onDisk = Effect.flatMap(
  placeOnDisk(where, (root) => FsStore.layer({ root })),
  work
).pipe(Effect.provide([NodeFileSystem.layer, NodePath.layer]))
const inBucket = Effect.provide(
  Effect.flatMap(ByteStore, (store) => work({ store })),
  S3Store.layer({ bucket: where })
)

await Effect.runPromise(Effect.scoped(where.startsWith("/") ? onDisk : inBucket))
