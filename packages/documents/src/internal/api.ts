import type { DurationInput } from "#effect"
import type { Node } from "@revlog/core"
import type { FileNotFound, ReadRepositoryError, Repository } from "@revlog/mercurial"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Stream from "effect/Stream"
import type {
  DocumentConflict,
  DocumentNotFound,
  ReadDocumentError,
  UnreadableDocument,
  WriteDocumentError
} from "../DocumentError.js"

/** A value with its id. */
export interface Document<A> {
  readonly id: string
  readonly value: A
  /** The node of its file's revision. It changes with every change of the value, so it serves as an ETag. */
  readonly version: Node
}

/** A document in a list. One that cannot be read has an `error` in place of its value. */
export type Listed<A> =
  | (Document<A> & { readonly error?: undefined })
  | { readonly id: string; readonly value?: undefined; readonly version: Node; readonly error: UnreadableDocument }

/** What a changeset made of a document. After a removal it has neither a `version` nor a `value`. */
export type Change<A> = { readonly changeset: Repository.ChangesetInfo } & (
  | Listed<A>
  | { readonly id: string; readonly value?: undefined; readonly version?: undefined; readonly error?: undefined }
)

/** A change in a feed. */
export type Watched<A> = Change<A> & {
  /** The `start` with which the feed goes on after this change. */
  readonly cursor: string
}

/** Which version of the collection to read. */
export interface ReadOptions {
  /** A branch, a tag or a changeset. Default: the head of `default`, as the store has it now. */
  readonly at?: Repository.ChangesetId | undefined
}

/** Options of `list` and `history`. */
export interface PageOptions extends ReadOptions {
  /** The last of the page before: an id for `list`, and a changeset's node for `history`. */
  readonly after?: string | undefined
  readonly limit?: number | undefined
}

/** Options of `watch`. */
export interface WatchOptions {
  /** A `cursor`, or the number of the first changeset to look at. Default: what comes after now. */
  readonly start?: string | number | undefined
  /** Default `default`. */
  readonly branch?: string | undefined
  /** How often to ask the store. Default 1 second. */
  readonly every?: DurationInput | undefined
}

/** Who writes, why and where. Inside a transaction, its own options count and these may be left out. */
export interface WriteOptions extends Repository.Authorship {
  /** Default `default`. A new branch starts from the head of `default`. */
  readonly branch?: string | undefined
}

/** Options of `remove`. */
export interface RemoveOptions extends Partial<WriteOptions> {
  /** The version that the document must have, or `null` if it must not exist. Otherwise it fails with `PreconditionFailed`. */
  readonly ifVersion?: string | null | undefined
}

/** Options of `put`. */
export interface PutOptions extends RemoveOptions {
  /** The version that the value was edited from. Changes since then are merged in, field by field. */
  readonly basedOn?: string | undefined
}

/** Options of `update`. */
export interface UpdateOptions<A> extends RemoveOptions {
  /** The value to start from if there is no document. */
  readonly initial?: A | undefined
}

/** Options of `Documents.transaction`. */
export interface TransactionOptions extends WriteOptions {
  /** How often to run again after a lost race, before it fails with `PreconditionFailed`. Default 100. */
  readonly retries?: number | undefined
}

/** The values of one schema, by id. */
export interface Collection<A> {
  readonly name: string
  /** The file that holds a document, for the repository's own methods such as `annotate`. */
  readonly pathOf: (id: string) => string
  /** The inverse. `undefined` for a file that is no document of this collection. */
  readonly idOf: (path: string) => string | undefined

  readonly get: (id: string, options?: ReadOptions) => Effect.Effect<Option.Option<Document<A>>, ReadDocumentError>
  /** In the order of the files' names, which for ids of letters and digits is theirs. */
  readonly list: (options?: PageOptions) => Stream.Stream<Listed<A>, ReadRepositoryError | FileNotFound>
  /** Every change of a document, removals too, newest first. */
  readonly history: (id: string, options?: PageOptions) => Stream.Stream<Change<A>, ReadRepositoryError | FileNotFound>
  /** Every change on a branch, in order, and then each that anyone makes. A merge shows as the changes that it brings. */
  readonly watch: (options?: WatchOptions) => Stream.Stream<Watched<A>, ReadRepositoryError | FileNotFound>

  /** Stores a value, durably. It gives the document as it is stored, which after a merge may differ. */
  readonly put: (id: string, value: A, options?: PutOptions) => Effect.Effect<Document<A>, WriteDocumentError>
  /**
   * Stores what `change` makes of the latest value. It runs again whenever another writer came first, so no update is lost.
   *
   * @example
   * ```ts
   * import type { Documents } from "@revlog/documents/v4"
   *
   * export const count = (visits: Documents.Collection<number>, page: string) =>
   *   visits.update(page, (count) => count + 1, { user: "web", initial: 0 })
   * ```
   */
  readonly update: <E = never, R = never>(
    id: string,
    change: (value: A) => A | Effect.Effect<A, E, R>,
    options?: UpdateOptions<A>
  ) => Effect.Effect<Document<A>, WriteDocumentError | DocumentNotFound | E, R>
  /** Its history stays. To remove a missing document is no error. */
  readonly remove: (id: string, options?: RemoveOptions) => Effect.Effect<void, WriteDocumentError>
  /** Removes a document from every branch, and erases all its values for good. Its id stays in the history. */
  readonly erase: (id: string, options: Repository.Authorship) => Effect.Effect<void, WriteDocumentError>

  /** Merges one of its files, and leaves others alone. `Documents.resolve` does that for several collections. */
  readonly resolve: Repository.Resolve<DocumentConflict>
}
