// What the test of IndexedDB and sync bundles. It runs in the page.
import { IndexedDbStore } from "@revlog/backend-indexeddb/v4"
import { ByteStore, Edit } from "@revlog/core/v4"
import { conformance } from "@revlog/core/v4/testing"
import { Documents } from "@revlog/documents/v4"
import { Bundle, Remote } from "@revlog/exchange/v4"
import { Repository } from "@revlog/mercurial/v4"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"

const { atob, crypto, indexedDB } = globalThis

const run = (name, body) =>
  Effect.gen(body).pipe(
    Effect.scoped,
    Effect.provide(IndexedDbStore.layer({ name })),
    Effect.match({ onSuccess: (it) => it, onFailure: ({ _tag, reason }) => ({ _tag, reason }) }),
    Effect.runPromise
  )

const repositoryIn = (prefix) =>
  Effect.flatMap(ByteStore, (store) => Repository.open({ store, prefix }, { create: true }))
const countsIn = Effect.map(repositoryIn(), (it) => Documents.collection(it, "counts", Schema.Number))

export const conform = () =>
  run("conformance", function* () {
    for (const { check } of conformance) yield* check
    return conformance.length
  })

export const count = (name, times) =>
  run(name, function* () {
    const counts = yield* countsIn
    for (let done = 0; done < times; done++) yield* counts.update("a", (it) => it + 1, { user: "tab", initial: 0 })
    return Option.getOrUndefined(yield* counts.get("a"))?.value ?? 0
  })

/** Appends so many random blocks of 64 KiB, and gives the size of the file as it is then read. */
export const fill = (name, blocks) =>
  run(name, function* () {
    const store = yield* ByteStore
    const bytes = Stream.mapEffect(Stream.range(1, blocks), () =>
      Effect.sync(() => crypto.getRandomValues(new Uint8Array(2 ** 16)))
    )
    const snapshot = yield* store.commit(yield* store.open("a"), [Edit.append("a", bytes)])
    return (yield* snapshot.read("a", { start: 0, end: Option.getOrThrow(yield* snapshot.size("a")) })).length
  })

export const verify = (name, prefix) =>
  run(name, function* () {
    const { changesets, problems } = yield* (yield* repositoryIn(prefix)).verify()
    return { changesets, problems }
  })

export const load = (name, version, { keys, pages }) =>
  new Promise((resolve) => {
    const bytesOf = (text) => Uint8Array.from(atob(text), (it) => it.charCodeAt(0))
    const request = indexedDB.open(name, version)
    request.onupgradeneeded = () => {
      const stores = ["keys", "pages", "uploads"].map((it) => request.result.createObjectStore(it))
      for (const [key, version, isListed, state] of keys)
        stores[0].put({ version, isListed, state: bytesOf(state) }, key)
      for (const [run, index, bytes] of pages) stores[1].put(bytesOf(bytes), [run, index])
    }
    request.onsuccess = () => resolve(request.result.close())
  })

/** Copies a repository to the folder named like the compression, through a bundle. */
export const rebundle = (name, compression) =>
  run(name, function* () {
    const { bytes } = yield* Bundle.make(yield* repositoryIn(), { compression })
    return (yield* Bundle.apply(yield* repositoryIn(compression), bytes)).changesets
  })

export const sync = (name, url) =>
  run(name, function* () {
    const [repository, remote] = [yield* repositoryIn(), yield* Remote.connect(url)]
    return [(yield* remote.pull(repository)).changesets, (yield* remote.push(repository)).changesets]
  })
