// A process that commits to a repository in a database, and prints each commit's name once it is acknowledged.
import { SqlStore } from "@revlog/backend-sql"
import { ByteStore } from "@revlog/core"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { randomBytes } from "node:crypto"
import { writeSync } from "node:fs"
import { clientOf } from "./clients.js"

const [where, user, count] = process.argv.slice(2) as [string, string, string]

const work = Effect.gen(function* () {
  const repository = yield* Repository.open({ store: yield* ByteStore }, { create: true })
  for (let at = 0; at < Number(count); at++) {
    const description = `${user}.${at}`
    yield* repository.commit({ user, description, files: [{ path: `bulk${at % 3}`, content: randomBytes(9000) }] })
    writeSync(1, `${description}\n`)
  }
})

await Effect.flatMap(clientOf(where), (client) => Effect.provide(Effect.provide(work, SqlStore.layer()), client)).pipe(
  Effect.scoped,
  Effect.runPromise
)
