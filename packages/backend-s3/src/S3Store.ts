import { ByteStore, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { GcOptions, GcResult, Options } from "./options.js"

export type { GcOptions, GcResult, Options }

/** A store in a bucket. Building it sends no request. */
export const layer: (options: Options) => Layer.Layer<ByteStore> = () =>
  Layer.effect(ByteStore, Effect.dieMessage("Not built yet"))

/** Compacts every key under a prefix, and deletes what nothing refers to. */
export const gc: (options: GcOptions) => Effect.Effect<GcResult, StoreError> = () => Effect.dieMessage("Not built yet")
