/** A store in a browser, which lasts across reloads and is shared by the tabs of one origin. */
import { scopedLayer } from "#effect"
import { ByteStore, type StoreFailure } from "@revlog/core"
import { pagedStore } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { indexedDatabase } from "./indexedDatabase.js"
import { openDatabase } from "./requests.js"

/** Options of `IndexedDbStore.layer`. */
export interface Options {
  /** The name of a database that holds nothing else. Default `revlog`. */
  readonly name?: string | undefined
}

/**
 * A store in an IndexedDB database, which it makes if that is missing.
 *
 * @example
 * ```ts
 * import { IndexedDbStore } from "@revlog/backend-indexeddb/v4"
 * import { Revlog } from "@revlog/core/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const length = Effect.flatMap(Revlog.open("notes.i", { create: true }), (log) => log.length).pipe(
 *   Effect.scoped,
 *   Effect.provide(IndexedDbStore.layer({ name: "notes" }))
 * )
 * ```
 */
export const layer = ({ name = "revlog" }: Options = {}): Layer.Layer<ByteStore, StoreFailure> =>
  scopedLayer(
    ByteStore,
    Effect.map(openDatabase(name), (database) => pagedStore(indexedDatabase(database)))
  )
