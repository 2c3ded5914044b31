import type * as Effect from "effect/Effect"
import type { ReadRepositoryError } from "../RepositoryError.js"

/** The files of a store, cut to the changesets of an offer. */
export interface StoreFiles {
  /** By their names before any encoding, the changelog last. */
  readonly files: ReadonlyArray<{ readonly name: string; readonly size: number }>
  /** Hands over the bytes of each, in order: a piece at a time, and at least one. */
  readonly send: <E, R>(
    take: (name: string, piece: Uint8Array) => Effect.Effect<void, E, R>
  ) => Effect.Effect<void, E | ReadRepositoryError, R>
}
