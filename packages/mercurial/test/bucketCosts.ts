// Shared by the budget tests and the benchmark.
import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import { type Place, Repository } from "@revlog/mercurial"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { setTimeout as sleep } from "node:timers/promises"
import { freshBucket, s3Client, startProxy } from "../../../test/support/s3.js"
import { costOf } from "../../backend-s3/test/workloads.js"

/** Long enough that requests made together all arrive before any is answered. */
const readDelay = 100

/** A new bucket behind a proxy. Each run of `store` makes a layer of its own, which remembers nothing. */
const proxiedStore = Effect.gen(function* () {
  const bucket = yield* Effect.promise(freshBucket)
  const proxy = yield* Effect.acquireRelease(
    Effect.promise(() => startProxy()),
    (proxy) => Effect.promise(proxy.close)
  )
  const layer = Effect.suspend(() => Layer.build(S3Store.layer({ bucket, client: s3Client(proxy.endpoint) })))
  return { proxy, store: Effect.map(layer, (services) => Context.get(services, ByteStore)) }
})

/** What a first mirror costs, and then reading `path` from it at the tip and at a changeset half way there. */
export const measureMirror = Effect.fnUntraced(function* (source: Place, path: string) {
  const { proxy, store } = yield* proxiedStore
  const inBucket = <A, E>(use: (place: Place) => Effect.Effect<A, E>) =>
    Effect.scoped(Effect.flatMap(store, (store) => use({ store, prefix: "mirror" })))
  let copied = { revlogs: 0, changesets: 0 }
  const copy = inBucket((place) => Effect.map(Repository.copy(source, place), (result) => (copied = result)))
  const { requests } = yield* costOf(proxy, 0, copy)
  const show = (id: Repository.ChangesetId) =>
    inBucket((place) => Effect.scoped(Effect.flatMap(Repository.open(place), (it) => it.readFile(id, path))))
  const shows = yield* Effect.forEach(["tip", copied.changesets >> 1], (id) => costOf(proxy, readDelay, show(id)))
  return {
    requestsPerRevlog: requests / copied.revlogs,
    roundTripsToShow: Math.max(...shows.map(({ roundTrips }) => roundTrips))
  }
}, Effect.scoped)

const page = (name: string, version: number) => ({
  path: `pages/${name}.md`,
  content: `# ${name}\n\n${"A line of the page, which stays as it is.\n".repeat(40)}Version ${version}\n`
})

/** The cost of each of `count` commits that edit two files and add a third, once one such has been made. */
export const costsOfCommits = Effect.fnUntraced(function* (count: number, delay = readDelay) {
  const { proxy, store } = yield* proxiedStore
  const repository = yield* Repository.open({ store: yield* store }, { create: true })
  const commit = (version: number) =>
    repository.commit({ user: "a", description: "", files: ["a", "b", `new${version}`].map((it) => page(it, version)) })
  yield* commit(0)
  const versions = Array.from({ length: count }, (_, at) => at + 1)
  return yield* Effect.forEach(versions, (at) => costOf(proxy, delay, commit(at)))
}, Effect.scoped)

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
