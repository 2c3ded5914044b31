// What the browser test bundles. It runs in the page.
import { MemoryStore } from "@revlog/backend-memory/v4"
import { ByteStore, Edit, Revlog } from "@revlog/core/v4"
import { changedFilesIn, changedFilesOptions } from "@revlog/sidedata/v4"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

const { crypto, TextDecoder, TextEncoder } = globalThis
const utf8 = (text) => new TextEncoder().encode(text)
const run = (body) => Effect.runPromise(Effect.provide(Effect.scoped(Effect.gen(body)), MemoryStore.layer))

/** Of a `Result`, or of an `Either`. */
const valueOf = (result) => result.success ?? result.right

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
    yield* log.add(utf8("a changeset"), valueOf(changedFilesOptions([{ path: utf8(path), action: "added" }])))
    const [file] = valueOf(changedFilesIn(yield* log.sidedata(0))).value
    return [new TextDecoder().decode(file.path), file.action]
  })

export const tend = () =>
  run(function* () {
    const store = yield* ByteStore
    let commits = 0
    const counted = { ...store, commit: (...args) => (commits++, store.commit(...args)) }
    const log = yield* Effect.provideService(Revlog.open("a.i", { create: true }), ByteStore, counted)
    yield* log.add(utf8("first"))
    commits = 0
    const texts = Array.from({ length: 50 }, (_, i) => utf8(`text ${i}`))
    yield* Effect.forEach(texts, (text) => log.add(text), { concurrency: "unbounded" })
    const shared = commits
    yield* log.censor(1)
    yield* log.strip(40)
    const copy = yield* Revlog.open("b.i", { create: true })
    yield* log.copy(copy)
    yield* Revlog.remove("a.i")
    const { problems, censored } = yield* copy.verify()
    const keys = [...(yield* Stream.runCollect(Revlog.list()))]
    return { commits: shared, problems, censored, length: yield* copy.length, keys }
  })

export const failToAdd = () =>
  run(function* () {
    const log = yield* Revlog.open("a.i", { create: true })
    const { _tag, part } = yield* Effect.flip(log.add(utf8("a line\n".repeat(500))))
    return [_tag, part]
  })
