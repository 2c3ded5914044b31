// Shared by the budget tests and the benchmark.
import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { freshBucket, s3Client, startProxy } from "../../../test/support/s3.js"
import { costOf } from "../../backend-s3/test/workloads.js"

/** Long enough that requests made together all arrive before any is answered. */
const readDelay = 100

/** What a first mirror costs, and then reading `path` from it at the tip and at a changeset half way there. */
export const measureMirror = Effect.fnUntraced(function* (source: Place, path: string) {
  const bucket = yield* Effect.promise(freshBucket)
  const proxy = yield* Effect.acquireRelease(
    Effect.promise(() => startProxy()),
    (proxy) => Effect.promise(proxy.close)
  )
  const inBucket = <A, E>(use: (place: Place) => Effect.Effect<A, E>) =>
    Effect.provide(
      Effect.flatMap(ByteStore, (store) => use({ store, prefix: "mirror" })),
      S3Store.layer({ bucket, client: s3Client(proxy.endpoint) })
    )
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
