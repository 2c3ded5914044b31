import type * as Effect from "effect/Effect"
import type { ReadRepositoryError } from "../RepositoryError.js"

/** The files of a store, cut to the changesets of an offer. */
export interface StoreFiles {
  /** By their names before any encoding, the changelog last. */
  readonly files: ReadonlyArray<{ readonly name: string; readonly size: number }>
  /** Sends the bytes of each file in order, in one piece or more. */
  readonly send: <E, R>(
    take: (name: string, piece: Uint8Array) => Effect.Effect<void, E, R>
  ) => Effect.Effect<void, E | ReadRepositoryError, R>
}
