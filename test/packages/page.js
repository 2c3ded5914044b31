// What the browser test bundles. It runs in the page.
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, Edit, Revlog } from "@revlog/core"
import { changedFilesIn, changedFilesOptions } from "@revlog/sidedata"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

const { crypto, TextDecoder, TextEncoder } = globalThis
const utf8 = (text) => new TextEncoder().encode(text)
const run = (body) => Effect.runPromise(Effect.provide(Effect.scoped(Effect.gen(body)), MemoryStore.layer))

const sha256 = async (bytes) =>
  Array.from(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)), (byte) =>
    byte.toString(16).padStart(2, "0")
  ).join("")

/** The node and the digest of each revision in an inline revlog. */
export const read = (file) =>
  run(function* () {
    const store = yield* ByteStore
    yield* store.commit(yield* store.open("a.i"), [Edit.append("a.i", Uint8Array.from(file))])
    return yield* Effect.forEach(yield* Stream.runCollect((yield* Revlog.open("a.i")).stream()), ({ entry, text }) =>
      Effect.promise(async () => ({ node: entry.node, sha256: await sha256(text) }))
    )
  })

/** Adds the texts, and returns them as a new handle reads them, with the file and how its first chunk is compressed. */
export const write = (texts, compression) =>
  run(function* () {
    const log = yield* Revlog.open("a.i", { create: true, compression })
    for (const text of texts) yield* log.add(utf8(text))
    const again = yield* Revlog.open("a.i")
    const snapshot = yield* (yield* ByteStore).open("a.i")
    return {
      texts: yield* Effect.forEach(texts, (_, rev) =>
        Effect.map(again.read(rev), (text) => new TextDecoder().decode(text))
      ),
      compression: (yield* again.stats()).revisions[0].compression,
      file: [...(yield* snapshot.read("a.i", { start: 0, end: (yield* again.info()).files[0].size }))]
    }
  })

export const keepChangedFile = (path) =>
  run(function* () {
    const log = yield* Revlog.open("a.i", { create: true, format: "exp-changelog-v2" })
    yield* log.add(utf8("a changeset"), yield* changedFilesOptions([{ path: utf8(path), action: "added" }]))
    const [file] = yield* Effect.flatMap(log.sidedata(0), changedFilesIn).pipe(Effect.flatten)
    return [new TextDecoder().decode(file.path), file.action]
  })
