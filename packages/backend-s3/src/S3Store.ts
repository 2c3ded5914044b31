import { type ConfigError, type ConfigWrap, inSpan, scopedLayer, unwrapLayer } from "#effect"
import { ByteStore, type StoreError } from "@revlog/core"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { openBucket } from "./bucket/Bucket.js"
import { collect } from "./gc/collect.js"
import { makeStore } from "./makeStore.js"
import type { GcOptions, GcResult, Options } from "./options.js"
import { Spills } from "./store/Spills.js"

export { metrics } from "./metrics.js"
export type { GcOptions, GcResult, Options }

/**
 * A store in a bucket, which any number of processes may read and write at once. Building it sends no request.
 *
 * @example
 * ```ts
 * import { S3Store } from "@revlog/backend-s3/v4"
 *
 * export const store = S3Store.layer({ bucket: "my-bucket", prefix: "logs" })
 * ```
 */
export const layer = (options: Options): Layer.Layer<ByteStore> =>
  scopedLayer(
    ByteStore,
    Effect.zipWith(
      openBucket(options),
      Effect.acquireRelease(
        Effect.sync(() => new Spills()),
        ({ stop }) => stop
      ),
      makeStore
    )
  )

/** Like `layer`, with options from Effect's `Config`: one for them all, or one for each. */
export const layerConfig = (
  options: Config.Config<Options> | { readonly [K in keyof Options]: Config.Config<Options[K]> }
): Layer.Layer<ByteStore, ConfigError> => unwrapLayer(Effect.map(Config.unwrap(options as ConfigWrap<Options>), layer))

/**
 * Compacts the keys at or under a prefix, and deletes the objects that they no longer use. It is safe beside readers,
 * writers and other runs. If a key is damaged, it leaves that key alone, collects the others, and then fails.
 */
export const gc = (options: GcOptions): Effect.Effect<GcResult, StoreError> =>
  openBucket({ ...options, prefix: "" }).pipe(
    Effect.flatMap((bucket) => collect(bucket, options)),
    Effect.scoped,
    inSpan("S3Store.gc")
  )
