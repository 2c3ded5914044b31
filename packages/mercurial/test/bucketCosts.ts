// Shared by the budget tests and the benchmark.
import { S3Store } from "@revlog/backend-s3"
import { ByteStore, type ByteStoreService } from "@revlog/core"
import { type Place, Repository } from "@revlog/mercurial"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { setTimeout as sleep } from "node:timers/promises"
import { freshBucket, s3Client, startProxy } from "../../../test/support/s3.js"
import { costOf } from "../../backend-s3/test/workloads.js"

/** Long enough that requests made together all arrive before any is answered. */
const readDelay = 250

/** A new bucket behind a proxy. Each run of `store` makes a layer of its own, which remembers nothing. */
export const proxiedStore = Effect.gen(function* () {
  const bucket = yield* Effect.promise(freshBucket)
  const proxy = yield* Effect.acquireRelease(
    Effect.promise(() => startProxy()),
    (proxy) => Effect.promise(proxy.close)
  )
  const layer = Effect.suspend(() => Layer.build(S3Store.layer({ bucket, client: s3Client(proxy.endpoint) })))
  return { proxy, store: Effect.map(layer, (services) => Context.get(services, ByteStore)) }
})

const inBucket = <A, E>(
  store: Effect.Effect<ByteStoreService, unknown, Scope.Scope>,
  use: (repository: Repository.Repository) => Effect.Effect<A, E>
) => Effect.scoped(Effect.flatMap(store, (store) => Effect.flatMap(Repository.open({ store }, { create: true }), use)))

/** As the command's `archive` reads them. */
const readAll = (repository: Repository.Repository) =>
  Effect.flatMap(repository.files("tip"), (files) =>
    Effect.forEach(files, ({ path }) => repository.readFile("tip", path), { concurrency: 8, discard: true })
  )

const sendAll = (repository: Repository.Repository) =>
  Effect.flatMap(repository.offer(), (offer) => offer.select().send(() => Effect.void))

/** Each through a store of its own. `path` is a file at the tip. */
export const costsOfMirror = Effect.fnUntraced(function* (source: Place, path: string) {
  const { proxy, store } = yield* proxiedStore
  const copy = Effect.scoped(Effect.flatMap(store, (store) => Repository.copy(source, { store })))
  return {
    "first mirror": yield* costOf(proxy, 0, copy),
    "mirror with nothing new": yield* costOf(proxy, readDelay, copy),
    "cold read from a mirror": yield* costOf(
      proxy,
      readDelay,
      inBucket(store, (it) => it.readFile("tip", path))
    ),
    "bundle or clone of a mirror": yield* costOf(proxy, 0, inBucket(store, sendAll)),
    "archive of a mirror": yield* costOf(proxy, 0, inBucket(store, readAll))
  }
}, Effect.scoped)

const page = (name: string, version: number) => ({
  path: `pages/${name}.md`,
  content: `# ${name}\n\n${"A line of the page, which stays as it is.\n".repeat(40)}Version ${version}\n`
})

const range = (length: number, start = 0) => Array.from({ length }, (_, at) => start + at)

/** A repository of 2,000 pages. Those that are cold go through a store of their own. */
export const costsOfWiki = Effect.gen(function* () {
  const { proxy, store } = yield* proxiedStore
  let version = 0
  const save = (repository: Repository.Repository, pages: Array<number>) =>
    repository.commit({ user: "a", description: "", files: pages.map((it) => page(`${it}`, ++version)) })
  const kept = yield* Repository.open({ store: yield* store }, { create: true })
  yield* save(kept, [0])
  const first = yield* costOf(proxy, 0, save(kept, range(2000)))
  const many = yield* costOf(
    proxy,
    5,
    Effect.forEach(range(300), (at) => save(kept, [(7 * at) % 40, 40 + (at % 9), 50]))
  )
  return {
    "commit of 2,000 new files": first,
    "commit of 3 files, handle kept": Object.fromEntries(
      Object.entries(many).map(([name, sum]) => [name, sum / 300])
    ) as typeof many,
    "refresh, nothing new": yield* costOf(proxy, readDelay, kept.refresh),
    "cold read": yield* costOf(
      proxy,
      readDelay,
      inBucket(store, (it) => it.readFile("tip", "pages/50.md"))
    ),
    "cold commit of 1 file": yield* costOf(
      proxy,
      readDelay,
      inBucket(store, (it) => save(it, [1500]))
    ),
    "cold commit of 500 edits": yield* costOf(
      proxy,
      0,
      inBucket(store, (it) => save(it, range(500, 1000)))
    ),
    "archive of 2,000 files": yield* costOf(proxy, 0, inBucket(store, readAll))
  }
}).pipe(Effect.scoped)

/** Each fiber edits a file of its own, again and again. The client waits, since a proxy would take much of a core. */
export const commitsPerSecond = Effect.fnUntraced(function* (fibers: number, each: number, delay: number) {
  const [bucket, client] = [yield* Effect.promise(freshBucket), s3Client()]
  client.middlewareStack.add((next) => (request) => sleep(delay).then(() => next(request)), { step: "deserialize" })
  const store = Context.get(yield* Layer.build(S3Store.layer({ bucket, client })), ByteStore)
  const repository = yield* Repository.open({ store }, { create: true })
  const edit = (fiber: number) =>
    Effect.forEach(
      Array.from({ length: each }, (_, version) => page(`${fiber}`, version)),
      (file) => repository.commit({ user: "a", description: "", files: [file] })
    )
  const all = Effect.forEach(Array(fibers).keys(), edit, { concurrency: "unbounded" })
  const start = performance.now()
  yield* all
  return (1000 * fibers * each) / (performance.now() - start)
}, Effect.scoped)
