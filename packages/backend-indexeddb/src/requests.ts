/** IndexedDB's callbacks as effects. The object stores are a stored format: see docs/internals/pages.md. */
import { StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

const formatVersion = 1

const storeNames = ["keys", "pages", "uploads"] as const

export type Stores = Record<(typeof storeNames)[number], IDBObjectStore>

const explanations: Readonly<Record<string, readonly [StoreFailure["reason"], string]>> = {
  QuotaExceededError: ["NoSpace", "The browser gives this site no more room. Free some, and try again."],
  VersionError: ["Unsupported", "A later release has made this database. Reload the page."],
  NotFoundError: ["Unsupported", "Another program has made this database. Choose another name."],
  InvalidStateError: ["Unreachable", "The database has been closed, upgraded or deleted. Reload the page."],
  SecurityError: ["PermissionDenied", "The browser lets this page store nothing."],
  ReferenceError: ["Unsupported", "There is no IndexedDB here."]
}

const failureOf = (cause: unknown): StoreFailure => {
  const [reason, detail] = explanations[(cause as Error | null)?.name ?? ""] ?? [
    "Io",
    `IndexedDB has failed (${cause}).`
  ]
  return new StoreFailure({ key: "", reason, detail, cause })
}

/** A transaction stays open for whatever awaits only its requests. */
export const resultOf = <A>(request: IDBRequest<A>): Promise<A> =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })

export const openDatabase = (name: string): Effect.Effect<IDBDatabase, StoreFailure, Scope.Scope> => {
  const open = async (): Promise<IDBDatabase> => {
    const request = indexedDB.open(name, formatVersion)
    request.onupgradeneeded = () => storeNames.forEach((store) => request.result.createObjectStore(store))
    const database = await resultOf(request)
    // Another tab's upgrade or deletion would otherwise wait for ever.
    database.onversionchange = () => database.close()
    return database
  }
  return Effect.acquireRelease(Effect.tryPromise({ try: open, catch: failureOf }), (database) =>
    Effect.sync(() => database.close())
  )
}

/** It succeeds once the transaction is on disk. */
export const transact = <A>(
  database: IDBDatabase,
  mode: IDBTransactionMode,
  body: (stores: Stores) => Promise<A>
): Effect.Effect<A, StoreFailure> => {
  const run = async (): Promise<A> => {
    const transaction = database.transaction([...storeNames], mode, { durability: "strict" })
    const stores = Object.fromEntries(storeNames.map((name) => [name, transaction.objectStore(name)])) as Stores
    return new Promise((resolve, reject) => {
      const result = body(stores)
      transaction.oncomplete = () => resolve(result)
      transaction.onabort = () =>
        transaction.error ? reject(transaction.error) : resolve(result.then(() => Promise.reject("it was aborted")))
      // A failed request aborts the transaction by itself, and an exception does not.
      result.catch(() => transaction.abort()).catch(() => {})
    })
  }
  return Effect.uninterruptible(Effect.tryPromise({ try: run, catch: failureOf }))
}
