/** A service that keeps each small document in a revlog, and opens a handle for each request. */
import { SqlStore } from "@revlog/backend-sql"
import { type ByteStore, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { ok } from "node:assert"
import { join } from "node:path"
import { onDisk, timed, upTo } from "./support.js"

const [DOCUMENTS, VERSIONS, LINES] = [300, 10, 60]

/** About 4 kB. Each version fills in another tenth of the lines. */
const textOf = (document: number, version: number): string =>
  upTo(LINES)
    .map((line) => {
      const value = line % VERSIONS <= version ? 31 * line + document : "still blank"
      return `item ${line} of document ${document} reads ${value}, with a remark to pad it out\n`
    })
    .join("")

/** By version, and then by document. */
export const documentTexts = (): Array<Array<string>> =>
  upTo(VERSIONS).map((version) => upTo(DOCUMENTS).map((document) => textOf(document, version)))

type Request = (log: Revlog.Revlog, text: Buffer, version: number) => Effect.Effect<unknown, unknown>

const save: Request = (log, text) => log.add(text)
const load: Request = (log, text, version) => Effect.map(log.read(version), (read) => ok(text.equals(read)))

/** Requests a second. The crowded saves have a store of their own. */
const rates = <E>(store: Layer.Layer<ByteStore, E>, crowdedStore: Layer.Layer<ByteStore, E>) => {
  const versions = documentTexts().map((texts) => texts.map((text) => Buffer.from(text)))
  const rate = (request: Request, concurrency: number) => {
    const serve = (version: number) => (text: Buffer, document: number) =>
      Effect.scoped(
        Effect.flatMap(Revlog.open(`d/${document}.i`, { create: true }), (log) => request(log, text, version))
      )
    const all = Effect.forEach(versions, (texts, version) =>
      Effect.forEach(texts, serve(version), { concurrency, discard: true })
    )
    return Effect.map(timed(all), (millis) => (1000 * DOCUMENTS * VERSIONS) / millis)
  }
  return Effect.gen(function* () {
    const alone = yield* Effect.provide(Effect.all({ save: rate(save, 1), load: rate(load, 1) }), store)
    return { ...alone, crowded: yield* Effect.provide(rate(save, 32), crowdedStore) }
  })
}

export const documents = (root: string, crowdedRoot: string) => rates(onDisk(root), onDisk(crowdedRoot))

/** Warm: it is the second of two passes, each on new databases. */
export const documentsInSqlite = Effect.fnUntraced(function* (folder: string) {
  const { layer } = yield* Effect.promise(() => import("@effect/sql-sqlite-node/SqliteClient"))
  const inSqlite = (name: string) => Layer.provide(SqlStore.layer(), layer({ filename: join(folder, name) }))
  yield* rates(inSqlite("first"), inSqlite("first-crowded"))
  return yield* rates(inSqlite("second"), inSqlite("second-crowded"))
})
