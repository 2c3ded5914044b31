/** A backend for any database that can compare and swap one row. A key and its companions share a row. */
import { ByteStore, checkKey, Conflict, type Edit, ShortRead, type Snapshot, type StoreFailure } from "@revlog/core/v4"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"

export interface Row {
  readonly version: number
  readonly generation: number
  readonly files: ReadonlyMap<string, Uint8Array>
}

/** What the database has to offer. */
export interface Table {
  readonly get: (key: string) => Effect.Effect<Row | undefined, StoreFailure>
  /** Stores `row` durably if the key is still at `version`, where 0 is no row. Says whether it did. */
  readonly swap: (key: string, version: number, row: Row) => Effect.Effect<boolean, StoreFailure>
  readonly scan: (prefix: string) => Stream.Stream<readonly [key: string, row: Row], StoreFailure>
}

const noRow: Row = { version: 0, generation: 0, files: new Map() }
const noBytes: Uint8Array = new Uint8Array()

const concat = (head: Uint8Array, tail: Uint8Array): Uint8Array => {
  const whole = new Uint8Array(head.length + tail.length)
  whole.set(head)
  whole.set(tail, head.length)
  return whole
}

/** A copy of bytes `start` to `end`, which must all be there. */
const slice = ({ files }: Row, file: string, start: number, end: number): Effect.Effect<Uint8Array, ShortRead> => {
  const bytes = files.get(file)
  return bytes && end <= bytes.length
    ? Effect.succeed(bytes.slice(start, end))
    : new ShortRead({ file, end, size: bytes?.length ?? 0 })
}

const snapshotOf = (key: string, row: Row): Snapshot => ({
  key,
  version: String(row.version),
  generation: String(row.generation),
  size: (file) => Effect.as(checkKey(file), Option.fromNullishOr(row.files.get(file)?.length)),
  read: (file, { start, end }) => Effect.andThen(checkKey(file), slice(row, file, start, end))
})

const applyEdit = Effect.fnUntraced(function* <E>(row: Row, edit: Edit<E>) {
  yield* checkKey(edit.file)
  const files = new Map(row.files)
  if (edit._tag === "Remove") {
    files.delete(edit.file)
  } else if (edit._tag === "Truncate") {
    files.set(edit.file, yield* slice(row, edit.file, 0, edit.size))
  } else {
    const kept = edit._tag === "Append" ? (files.get(edit.file) ?? noBytes) : noBytes
    const parts = edit.bytes instanceof Uint8Array ? Stream.make(edit.bytes) : edit.bytes
    files.set(edit.file, yield* Stream.runFold(parts, () => kept, concat))
  }
  return { files, version: row.version, generation: edit._tag === "Append" ? row.generation : row.version }
})

export const layer = (table: Table): Layer.Layer<ByteStore> => {
  const rowOf = (key: string) => Effect.map(Effect.andThen(checkKey(key), table.get(key)), (row) => row ?? noRow)
  return Layer.succeed(ByteStore, {
    open: (key) => Effect.map(rowOf(key), (row) => snapshotOf(key, row)),

    commit: Effect.fnUntraced(function* <E>({ key, version }: Snapshot, edits: ReadonlyArray<Edit<E>>) {
      const old = yield* rowOf(key)
      if (String(old.version) !== version) return yield* new Conflict({ key })
      let row = { ...old, version: old.version + 1 }
      for (const edit of edits) row = yield* applyEdit(row, edit)
      return (yield* table.swap(key, old.version, row)) ? snapshotOf(key, row) : yield* new Conflict({ key })
    }),

    // The row of a removed key stays, so that its versions never repeat.
    list: (prefix) =>
      table.scan(prefix).pipe(
        Stream.filter(([key, { files }]) => files.has(key)),
        Stream.map(([key, { version }]) => ({ key, version: String(version) }))
      )
  })
}
