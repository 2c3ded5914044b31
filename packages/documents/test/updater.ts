// A process that adds marks to the documents of a bucket, and prints each once it is acknowledged.
import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import { Documents } from "@revlog/documents"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { writeSync } from "node:fs"

const [bucket, user, count] = process.argv.slice(2) as [string, string, string]

const work = Effect.gen(function* () {
  const repository = yield* Repository.open({ store: yield* ByteStore }, { create: true })
  const lists = Documents.collection(repository, "lists", Schema.Array(Schema.String))
  for (let at = 0; at < Number(count); at++) {
    const mark = `${user}.${at}`
    const add = (id: string) => lists.update(id, (marks) => [...marks, mark], { user, initial: [] })
    yield* at % 3 === 2
      ? Documents.transaction(repository, { user }, Effect.all([add("b"), add("a")]))
      : add("ab"[at % 3]!)
    writeSync(1, `${mark}\n`)
  }
})

await work.pipe(Effect.scoped, Effect.provide(S3Store.layer({ bucket })), Effect.runPromise)
