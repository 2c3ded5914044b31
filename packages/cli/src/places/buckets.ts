import type { S3Store } from "@revlog/backend-s3"
import { ByteStore, type ByteStoreService } from "@revlog/core"
import * as Context from "effect/Context"
import type { Duration } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"

/** How to reach a bucket. */
export interface BucketOptions {
  readonly timeout: Duration | undefined
  readonly concurrency: number | undefined
}

/** The buckets of one command. Each has one store, so that credentials are asked for once and limits hold for all. */
export class Buckets extends Context.Service<
  Buckets,
  { readonly options: BucketOptions; readonly stores: Map<string, ByteStoreService>; readonly scope: Scope.Scope }
>()("revlog/Buckets") {}

export const withBuckets = <A, E, R>(
  command: Effect.Effect<A, E, R>,
  options: BucketOptions
): Effect.Effect<A, E, Exclude<R, Buckets> | Scope.Scope> =>
  Effect.flatMap(Effect.scope, (scope) =>
    Effect.provideService(command, Buckets, { options, stores: new Map(), scope })
  )

/** The AWS SDK takes longer to load than most commands take to run, so it waits for an `s3://`. */
const loadS3 = Effect.promise(async () => {
  // Its notice about Node's release schedule is for whoever picks the SDK's version, which our users do not.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true"
  return (await import("@revlog/backend-s3")).S3Store
})

export const bucketStore = Effect.fnUntraced(function* (bucket: string) {
  const { options, stores, scope } = yield* Buckets
  if (!stores.has(bucket)) {
    const services = yield* Scope.provide(Layer.build((yield* loadS3).layer({ ...options, bucket })), scope)
    stores.set(bucket, Context.get(services, ByteStore))
  }
  return stores.get(bucket)!
})

export const collectGarbage = Effect.fnUntraced(function* (options: S3Store.GcOptions) {
  return yield* (yield* loadS3).gc({ ...(yield* Buckets).options, ...options })
})
