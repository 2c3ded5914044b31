/** Typed documents with their whole history: values of a `Schema`, each a JSON file of a repository. */
import { inSpan } from "#effect"
import type { Codec } from "#effect/schema"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type { DocumentConflict, WriteDocumentError } from "./DocumentError.js"
import type { Collection, TransactionOptions } from "./internal/api.js"
import { DocumentCodec } from "./internal/DocumentCodec.js"
import { folderOf, idOf, pathOf } from "./internal/ids.js"
import { get, history, list, watch } from "./internal/reads.js"
import { transact } from "./internal/transaction.js"
import { erase, put, remove, update } from "./internal/writes.js"

export type * from "./internal/api.js"

/**
 * The documents in the folder `name` of a repository. Making one reads and writes nothing.
 *
 * @example
 * ```ts
 * import { Documents } from "@revlog/documents/v4"
 * import type { Repository } from "@revlog/mercurial/v4"
 * import * as Schema from "effect/Schema"
 *
 * const Plan = Schema.Struct({ title: Schema.String, seats: Schema.Int })
 *
 * export const addPlan = (repository: Repository.Repository) =>
 *   Documents.collection(repository, "plans", Plan).put("pro", { title: "Pro", seats: 10 }, { user: "sales" })
 * ```
 */
export const collection = <A, I>(
  repository: Repository.Repository,
  name: string,
  schema: Codec<A, I>
): Collection<A> => {
  const [folder, codec] = [folderOf(name), DocumentCodec.of(name, schema)]
  const context = { repository, name, folder, codec }
  const span = (operation: string) => inSpan(`Documents.${operation}`, { collection: name })
  return {
    name,
    pathOf: (id) => pathOf(folder, id),
    idOf: (path) => idOf(folder, path),
    get: (id, options) => get(context, id, options).pipe(span("get")),
    list: (options) => list(context, options),
    history: (id, options) => history(context, id, options),
    watch: (options) => watch(context, options),
    put: (id, value, options) => put(context, id, value, options).pipe(span("put")),
    update: (id, change, options) => update(context, id, change, options).pipe(span("update")),
    remove: (id, options) => remove(context, id, options).pipe(span("remove")),
    erase: (id, options) => erase(context, id, options).pipe(span("erase")),
    resolve: ({ path, ...sides }) => {
      const id = idOf(folder, path)
      return id === undefined ? Effect.succeed(undefined) : codec.merge(id, sides)
    }
  }
}

/**
 * Runs `effect` on one changeset, and stores all that it writes to this repository's collections as one commit, or nothing.
 * If something that it has read has changed meanwhile, it runs again, so it should have no other side effect.
 *
 * @example
 * ```ts
 * import { Documents } from "@revlog/documents/v4"
 * import type { Repository } from "@revlog/mercurial/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const transfer = (repository: Repository.Repository, accounts: Documents.Collection<number>) =>
 *   Documents.transaction(
 *     repository,
 *     { user: "teller", description: "Transfer" },
 *     Effect.all([accounts.update("a", (sum) => sum - 5), accounts.update("b", (sum) => sum + 5)])
 *   )
 * ```
 */
export const transaction = <A, E, R>(
  repository: Repository.Repository,
  { retries = 100, ...options }: TransactionOptions,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | WriteDocumentError, R> =>
  transact(repository, { ...options, retries, paths: [], isRepeatable: false }, () => effect).pipe(
    inSpan("Documents.transaction")
  )

/**
 * A `resolve` for `repository.merge`, `backOut` and `commit`. It merges these collections' documents field by field, and
 * leaves other files to the merge of lines.
 *
 * @example
 * ```ts
 * import { Documents } from "@revlog/documents/v4"
 * import type { Repository } from "@revlog/mercurial/v4"
 *
 * export const publish = <A>(repository: Repository.Repository, plans: Documents.Collection<A>) =>
 *   repository.merge({ from: "draft", user: "editor", resolve: Documents.resolve([plans]) })
 * ```
 */
export const resolve =
  (collections: ReadonlyArray<Pick<Collection<unknown>, "idOf" | "resolve">>): Repository.Resolve<DocumentConflict> =>
  (file) =>
    collections.find(({ idOf }) => idOf(file.path) !== undefined)?.resolve(file) ?? Effect.succeed(undefined)
