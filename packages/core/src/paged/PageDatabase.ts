/** What a database offers to be a store: a row for each key, and pages that never change. docs/internals/pages.md has the format. */
import type * as Effect from "effect/Effect"
import type { ListedKey } from "../ByteStore.js"
import type { OutcomeUnknown, StoreFailure } from "../StoreError.js"

export const pageSize = 2 ** 14

export interface Row {
  readonly version: string
  /** False once the key has been removed. */
  readonly isListed: boolean
  readonly state: Uint8Array
}

/** A run is a numbered sequence of pages with a random name. */
export interface Page {
  readonly run: string
  readonly index: number
  readonly bytes: Uint8Array
}

/** One commit. It is made only if the row still has `version`, and all its `uploads` are still there. */
export interface Swap {
  readonly key: string
  /** Empty for a key that has no row. */
  readonly version: string
  /** `undefined` deletes the row. */
  readonly row: Row | undefined
  readonly added: ReadonlyArray<Page>
  /** The pages of each run from this index on are deleted. */
  readonly cuts: ReadonlyMap<string, number>
  /** These cease to be uploads, and their pages stay. */
  readonly uploads: ReadonlyArray<string>
  /** Whether the key's other uploads are deleted. */
  readonly erases: boolean
}

/** A run whose pages are written ahead of their commit. */
export interface Upload {
  readonly run: string
  readonly key: string
  /** When it was last added to, in seconds since 1970. */
  readonly time: number
}

type Call<A> = Effect.Effect<A, StoreFailure>

export interface PageDatabase {
  readonly get: (key: string) => Call<Row | undefined>
  /** The next few listed keys, in any order that is always the same. None means that there are no more. */
  readonly list: (prefix: string, after: string | undefined) => Call<ReadonlyArray<ListedKey>>
  /** Those of the pages that exist, in order. */
  readonly read: (run: string, start: number, end: number) => Call<ReadonlyArray<Uint8Array>>
  /** In one durable transaction. The keys are distinct and sorted. It says which swaps were made. */
  readonly swap: (swaps: ReadonlyArray<Swap>) => Effect.Effect<ReadonlyArray<boolean>, StoreFailure | OutcomeUnknown>
  /** The page with index 0 starts an upload. Otherwise this gives false if the upload has been deleted. */
  readonly upload: (upload: Upload, pages: ReadonlyArray<Page>) => Call<boolean>
  /** Deletes uploads with their pages: one by its run, or those that have been idle since a time. */
  readonly discard: (which: Pick<Upload, "run"> | Pick<Upload, "time">) => Call<void>
  /** Fails if the calling fiber cannot commit now. */
  readonly requireWritable?: Call<void>
  /** Removes the copies of deleted bytes that the database can be told to remove. */
  readonly erase?: Call<void>
}
