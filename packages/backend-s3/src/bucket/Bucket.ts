import { catchAll, fromNullishOr, makeSemaphore, paginate, resultOf } from "#effect"
import type { ByteRange, StoreFailure } from "@revlog/core"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { keyOf } from "../format/names.js"
import { clientOf } from "../http/client.js"
import { isMissingObject, type RequestFailure, stuckListing } from "../http/RequestFailure.js"
import {
  type Cursor,
  type Download,
  type ListedObject,
  makeRequests,
  type ObjectInfo,
  type PageOptions,
  type PutHeaders,
  type Requests
} from "../http/Requests.js"
import { makeSender } from "../http/sender.js"
import { metrics } from "../metrics.js"
import type { Options } from "../options.js"
import { explain } from "./explain.js"
import { retrying } from "./retry.js"
import { SegmentCache } from "./SegmentCache.js"
import { Server } from "./Server.js"

/** The objects under one prefix. Requests are retried unless their name says `Once`; a missing object is `undefined`. */
export interface Bucket {
  /** Empty, or ends in a slash. */
  readonly prefix: string
  readonly server: Server
  readonly segments: SegmentCache
  readonly urlOf: (name: string) => string
  /** As much of `range` as the object has. */
  readonly get: (
    name: string,
    range: ByteRange,
    retryBudget?: number
  ) => Effect.Effect<Download | undefined, StoreFailure>
  readonly head: (name: string) => Effect.Effect<ObjectInfo | undefined, StoreFailure>
  /** Gives the new ETag, as `putOnce` does. */
  readonly put: (name: string, bytes: Uint8Array) => Effect.Effect<string, StoreFailure>
  readonly putOnce: (name: string, bytes: Uint8Array, headers: PutHeaders) => Effect.Effect<string, RequestFailure>
  readonly explainPut: (name: string, failure: RequestFailure) => StoreFailure
  readonly delete: (name: string, retryBudget?: number) => Effect.Effect<void, StoreFailure>
  /** Lists objects. The server leaves out the names that contain `skipping` after `prefix`. */
  readonly list: (prefix: string, skipping?: string) => Stream.Stream<ListedObject, StoreFailure>
}

const toRead = "s3:GetObject and s3:ListBucket"
const toWrite = "s3:PutObject and s3:GetObject"

/** Whether a 403 may mean that the object is missing. The answer to a HEAD has no error code. */
const mayHideAbsence = ({ status, code }: RequestFailure): boolean =>
  status === 403 && /^(AccessDenied|Forbidden|Unknown|403)/.test(code)

const placeOf = ({ ContinuationToken, StartAfter }: Cursor): string | undefined => ContinuationToken ?? StartAfter

export const makeBucket = (requests: Requests, bucket: string, prefix: string, concurrency: number): Bucket => {
  const slots = makeSemaphore(concurrency)
  const inSlot = slots.withPermits(1)
  const urlOf = (name: string): string => `s3://${bucket}/${prefix}${name}`
  const explaining = (name: string, needs: string) => (failure: RequestFailure) =>
    explain(failure, { bucket, key: keyOf(name), url: urlOf(name), needs })
  const page = (start: string, options: PageOptions) => retrying(inSlot(requests.list(start, options)))

  /** S3 may deny access to a missing object, if listing is allowed only under some prefix. A listing then tells. */
  const isUnlisted = (name: string): Effect.Effect<boolean> =>
    Effect.match(page(name, { MaxKeys: 1 }), {
      onSuccess: ({ objects, next }) => (objects[0] ? objects[0].name !== name : next === undefined),
      onFailure: () => false
    })
  const isAbsent = (name: string, failure: RequestFailure): Effect.Effect<boolean> =>
    !isMissingObject(failure) && mayHideAbsence(failure) ? isUnlisted(name) : Effect.succeed(isMissingObject(failure))
  const find = <A>(name: string, request: Effect.Effect<A, RequestFailure>, retryBudget?: number) =>
    catchAll(retrying(inSlot(request), retryBudget), (failure) =>
      Effect.flatMap(isAbsent(name, failure), (isAbsent) =>
        isAbsent ? Effect.succeed(undefined) : Effect.fail(explaining(name, toRead)(failure))
      )
    )
  const putOnce: Bucket["putOnce"] = (name, bytes, headers) => inSlot(requests.put(name, bytes, headers))
  const explainPut: Bucket["explainPut"] = (name, failure) => explaining(name, toWrite)(failure)

  // The race needs two writers, even if `concurrency` is 1.
  const racers = Math.min(Math.max(concurrency, 2), 3)
  const server = new Server({
    // Uses a GET, since that is what a cache would keep, and falls back on a HEAD.
    read: (name) =>
      catchAll(find(name, requests.get(name, { start: 0, end: 1 }), 3), () => find(name, requests.head(name))),
    putOnce,
    explainPut,
    race: (name, content, headers) => {
      const puts = Array.from({ length: racers }, () => resultOf(requests.put(name, content(), headers)))
      return slots.withPermits(Math.min(racers, concurrency))(Effect.all(puts, { concurrency: "unbounded" }))
    }
  })

  return {
    prefix,
    server,
    segments: new SegmentCache(),
    urlOf,
    get: (name, range, retryBudget) =>
      Effect.tap(find(name, requests.get(name, range), retryBudget), (object) =>
        Metric.update(metrics.bytesReceived, object?.bytes.length ?? 0)
      ),
    head: (name) => find(name, requests.head(name)),
    put: (name, bytes) => Effect.mapError(retrying(putOnce(name, bytes, {})), explaining(name, "s3:PutObject")),
    putOnce,
    explainPut,
    delete: (name, retryBudget) =>
      retrying(inSlot(requests.delete(name)), retryBudget).pipe(
        Effect.catchIf(isMissingObject, () => Effect.void),
        Effect.mapError(explaining(name, "s3:DeleteObject"))
      ),
    list: (start, Delimiter) =>
      paginate({ cursor: {} as Cursor, seen: new Set<string>() }, ({ cursor, seen }) =>
        page(start, { Delimiter, ...cursor }).pipe(
          Effect.filterOrFail(
            ({ next }) => next === undefined || (placeOf(next) !== undefined && placeOf(next) !== placeOf(cursor)),
            () => stuckListing
          ),
          Effect.map(({ objects, next }) => [
            // SeaweedFS repeats names from one page on the next.
            objects.filter(({ name }) => !seen.has(name)),
            Option.map(fromNullishOr(next), (cursor) => ({
              cursor,
              seen: new Set(objects.map(({ name }) => name))
            }))
          ])
        )
      ).pipe(Stream.mapError(explaining(start, "s3:ListBucket")))
  }
}

/** The SDK has 50 sockets, and waiting for one would count against a request's timeout. */
const defaultConcurrency = 48

export const openBucket = Effect.fnUntraced(function* (options: Options): Effect.fn.Return<Bucket, never, Scope.Scope> {
  const send = makeSender(yield* clientOf(options.client), Duration.toMillis(options.timeout ?? "5 seconds"))
  const prefix = (options.prefix ?? "").replace(/^\/+/, "").replace(/([^/])\/*$/, "$1/")
  const concurrency = Math.max(1, Math.floor(options.concurrency ?? defaultConcurrency))
  return makeBucket(makeRequests(send, options.bucket, prefix), options.bucket, prefix, concurrency)
})
