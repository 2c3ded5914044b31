/** A `ByteStore` in a database. The stores for SQL and IndexedDB are both this. */
import { fromNullishOr, paginate } from "#effect"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteStoreService, CommitOptions, Snapshot } from "../ByteStore.js"
import { checkKey } from "../checkKey.js"
import type { Edit } from "../Edit.js"
import type { ByteRange } from "../kernel/bytes/ByteRange.js"
import { Conflict, EraseIncomplete, InvalidKey, ShortRead, StaleSnapshot, StoreFailure } from "../StoreError.js"
import { Draft, newName } from "./Draft.js"
import { type KeyState, locate, pagesIn, rowOf, sizeOf, stateOf, unwritten } from "./KeyState.js"
import { type PageDatabase, pageSize } from "./PageDatabase.js"
import { SwapQueue } from "./SwapQueue.js"

/** PostgreSQL indexes no more than about 2,700 bytes. */
const maxKeyBytes = 2048
const maxEarlier = 16
const pagesPerRead = 256

const check = (key: string): Effect.Effect<void, InvalidKey> => {
  if (/\p{Cs}/u.test(key)) return Effect.fail(new InvalidKey({ key, detail: "it is not well-formed Unicode" }))
  return 3 * key.length > maxKeyBytes && new TextEncoder().encode(key).length > maxKeyBytes
    ? Effect.fail(new InvalidKey({ key, detail: `it has over ${maxKeyBytes} bytes` }))
    : checkKey(key)
}

const damaged = (key: string, what: string, cause?: unknown): StoreFailure =>
  new StoreFailure({ key, reason: "Damaged", detail: `${what} Restore the database from a backup.`, cause })

export const pagedStore = (database: PageDatabase): ByteStoreService => {
  const load = (key: string): Effect.Effect<KeyState, StoreFailure> =>
    Effect.flatMap(database.get(key), (row) =>
      Effect.try({
        try: () => (row ? stateOf(row) : unwritten),
        catch: (cause) => damaged(key, "Its row cannot be read.", cause)
      })
    )
  const [queue, states] = [new SwapQueue(database, load), new WeakMap<Snapshot, KeyState>()]

  const read = Effect.fnUntraced(function* (key: string, state: KeyState, name: string, { start, end }: ByteRange) {
    yield* check(name)
    const file = state.files.get(name) ?? { runs: [], tail: new Uint8Array() }
    if (end > sizeOf(file)) return yield* new ShortRead({ file: name, end, size: sizeOf(file) })
    const [bytes, pages] = [new Uint8Array(end - start), pagesIn(file.runs)]
    let at = Math.min(Math.floor(start / pageSize), pages) * pageSize
    const take = (part: Uint8Array): void => {
      if (at < end) bytes.set(part.subarray(Math.max(start - at, 0), end - at), Math.max(at - start, 0))
      at += part.length
    }
    for (const [run, first, last] of locate(file.runs, at / pageSize, Math.ceil(end / pageSize)))
      for (let from = first; from < last; from += pagesPerRead) {
        const count = Math.min(pagesPerRead, last - from)
        const found = yield* database.read(run, from, from + count)
        if (found.length < count || found.some(({ length }) => length !== pageSize))
          return yield* (yield* load(key)).generation === state.generation
            ? damaged(key, "Some of its pages are missing.")
            : new StaleSnapshot({ key })
        found.forEach(take)
      }
    take(file.tail)
    return bytes
  })

  const snapshotOf = (key: string, state: KeyState): Snapshot => {
    const snapshot: Snapshot = {
      key,
      version: state.version,
      generation: state.generation,
      isVersionUnique: true,
      size: (name) => Effect.as(check(name), Option.map(fromNullishOr(state.files.get(name)), sizeOf)),
      read: (name, range) => read(key, state, name, range)
    }
    return (states.set(snapshot, state), snapshot)
  }

  const commit = Effect.fnUntraced(function* <E>(
    snapshot: Snapshot,
    edits: ReadonlyArray<Edit<E>>,
    { erase = false, immutable }: CommitOptions = {}
  ) {
    const { key } = snapshot
    if (database.requireWritable) yield* database.requireWritable
    // A store that wraps this one may hand on a copy of the snapshot.
    const old = states.get(snapshot) ?? (yield* load(key))
    if (old.version !== snapshot.version) return yield* new Conflict({ key })

    const [draft, version] = [new Draft(database, key, old.files), newName()]
    const write = Effect.gen(function* () {
      for (const edit of edits)
        yield* Effect.andThen(
          check(edit.file),
          Effect.suspend(() => draft.apply(edit))
        )
      const { files, added, cuts, uploads } = draft
      const generation = edits.every(({ _tag }) => _tag === "Append") ? old.generation : version
      const state = { version, generation, earlier: [old.version, ...old.earlier].slice(0, maxEarlier), files }
      // The row of a removed key stays, or a snapshot from before the key was made would be current again.
      const row = immutable && files.size === 0 ? undefined : rowOf(key, state)
      yield* queue.swap({ key, version: old.version, row, added, cuts, uploads: [...uploads], erases: erase })
      return row ? state : unwritten
    })
    const state = yield* Effect.onError(write, () =>
      Effect.forEach(draft.uploads, (run) => Effect.ignore(database.discard({ run })), { discard: true })
    )
    if (erase && database.erase)
      yield* Effect.mapError(
        database.erase,
        (cause) => new EraseIncomplete({ key, remaining: [], detail: cause.detail, cause })
      )
    return snapshotOf(key, state)
  })

  return {
    open: (key) => Effect.map(Effect.andThen(check(key), load(key)), (state) => snapshotOf(key, state)),
    commit,
    list: (prefix) =>
      paginate(undefined as string | undefined, (after) =>
        Effect.map(database.list(prefix, after), (keys) => [keys, fromNullishOr(keys.at(-1)?.key)] as const)
      )
  }
}
