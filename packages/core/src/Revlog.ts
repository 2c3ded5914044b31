/** Revlogs: append-only graphs of revisions, stored as compressed deltas and named by hash. */

import { streamOf, unwrapStream } from "#effect"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { ByteStore } from "./ByteStore.js"
import { checkKey } from "./checkKey.js"
import type { OpenError, WriteError } from "./RevlogError.js"
import type { OpenOptions, Revlog } from "./shell/api.js"
import { remove as removeFiles } from "./shell/changes/cut.js"
import { makeHandle } from "./shell/handle.js"
import { openState } from "./shell/open.js"
import { traced } from "./shell/telemetry.js"
import type { StoreError } from "./StoreError.js"

export type * from "./shell/api.js"

/**
 * Opens the revlog whose index file is `key`; `.i` is added if it is left off. Opening reads the index and never
 * writes. When the scope closes, what the handle has read goes into a bounded cache for the key's next handle.
 *
 * @example
 * ```ts
 * import { Revlog } from "@revlog/core/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const latest = Effect.gen(function* () {
 *   const log = yield* Revlog.open("notes.i")
 *   return yield* log.read("tip")
 * }).pipe(Effect.scoped)
 * ```
 */
export const open = (
  key: string,
  options: OpenOptions = {}
): Effect.Effect<Revlog, OpenError, ByteStore | Scope.Scope> =>
  Effect.flatMap(Effect.context<ByteStore | Scope.Scope>(), (context) =>
    Effect.flatMap(
      traced("Revlog.open", { key }, () => openState(context, key, options)),
      (state) =>
        Effect.as(
          Scope.addFinalizerExit(Context.get(context, Scope.Scope), () => state.close()),
          makeHandle(state)
        )
    )
  )

/** The keys that start with `prefix` and end in `.i`, sorted by their UTF-16 code units. None is opened. */
export const list = (prefix = ""): Stream.Stream<string, StoreError, ByteStore> =>
  unwrapStream(
    Effect.gen(function* () {
      // Only the last part of a prefix may be incomplete.
      if (prefix.includes("/")) yield* checkKey(prefix.slice(0, prefix.lastIndexOf("/")) || prefix)
      const keys: Array<string> = []
      yield* Stream.runForEach((yield* ByteStore).list(prefix), ({ key }) =>
        Effect.sync(() => key.endsWith(".i") && keys.push(key))
      )
      return streamOf(keys.sort())
    })
  )

/**
 * Removes a revlog with all of its files, in one commit, and keeps no backup. What is not a revlog is left alone.
 * `options` name the files as those of `open` do.
 */
export const remove = (
  key: string,
  options: Pick<OpenOptions, "dataKey" | "companionKey" | "maxIndexSize"> = {}
): Effect.Effect<void, WriteError, ByteStore> =>
  traced("Revlog.remove", { key }, () =>
    Effect.context<ByteStore>().pipe(
      Effect.flatMap((context) => openState(context, key, { ...options, create: true })),
      Effect.flatMap(removeFiles)
    )
  )
