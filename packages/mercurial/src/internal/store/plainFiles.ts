/** The files of a repository that are not revlogs. Each is a key with no companions. */
import { runCollect } from "#effect"
import {
  type ByteRange,
  type ByteStoreService,
  type CommitError,
  type CommitOptions,
  Edit,
  type EditBytes,
  type Snapshot,
  type StoreError,
  StoreFailure
} from "@revlog/core"
import { PIECE_SIZE, streamRange } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { areSame } from "../format/ByteString.js"
import { retryLost, retryStale } from "./retries.js"

/** A file as it was read. `bytes` is `undefined` if there is none. */
export interface PlainFile {
  readonly snapshot: Snapshot
  readonly bytes: Uint8Array | undefined
}

/** The longest string that every JavaScript engine can hold is about twice this. */
const maxSize = 2 ** 28

export const exists = (store: ByteStoreService, key: string): Effect.Effect<boolean, StoreError> =>
  store.open(key).pipe(
    Effect.flatMap((snapshot) => snapshot.size(key)),
    Effect.map(Option.isSome),
    retryStale
  )

export const readWhole: (snapshot: Snapshot) => Effect.Effect<PlainFile, StoreError> = Effect.fnUntraced(function* (
  snapshot: Snapshot
) {
  const { key } = snapshot
  const size = yield* snapshot.size(key)
  if (Option.isNone(size)) return { snapshot, bytes: undefined }
  if (size.value > maxSize) {
    const detail = `It holds ${size.value} bytes, and the limit for such a file is ${maxSize}. Check that it is what its name says.`
    return yield* new StoreFailure({ key, reason: "Unsupported", detail })
  }
  return { snapshot, bytes: yield* snapshot.read(key, { start: 0, end: size.value }) }
})

export const openFile = (store: ByteStoreService, key: string): Effect.Effect<PlainFile, StoreError> =>
  retryStale(Effect.flatMap(store.open(key), readWhole))

export const readFile = (store: ByteStoreService, key: string): Effect.Effect<Uint8Array | undefined, StoreError> =>
  Effect.map(openFile(store, key), ({ bytes }) => bytes)

/** Commits only if something changes. `undefined` removes the file. */
export const saveFile = (
  store: ByteStoreService,
  file: PlainFile,
  bytes: Uint8Array | undefined
): Effect.Effect<PlainFile, CommitError> => {
  if (areSame(file.bytes, bytes)) return Effect.succeed(file)
  const { key } = file.snapshot
  const edit = bytes ? Edit.replace(key, bytes) : Edit.remove(key)
  return Effect.map(store.commit(file.snapshot, [edit]), (snapshot) => ({ snapshot, bytes }))
}

export const writeFile = (
  store: ByteStoreService,
  key: string,
  bytes: Uint8Array | undefined
): Effect.Effect<void, CommitError> => Effect.flatMap(openFile(store, key), (file) => saveFile(store, file, bytes))

/** Writes over nothing, so that several may make the same files at once. */
export const writeMissing = (
  store: ByteStoreService,
  files: ReadonlyMap<string, Uint8Array>
): Effect.Effect<void, CommitError> =>
  Effect.forEach(
    files,
    ([key, bytes]) =>
      retryLost(Effect.flatMap(openFile(store, key), (file) => saveFile(store, file, file.bytes ?? bytes))),
    { discard: true }
  )

/** Removes a file of any size, if it is there. */
export const removeFile = Effect.fnUntraced(function* (
  store: ByteStoreService,
  key: string,
  options?: CommitOptions
): Effect.fn.Return<void, CommitError> {
  const snapshot = yield* store.open(key)
  if (Option.isSome(yield* snapshot.size(key))) yield* store.commit(snapshot, [Edit.remove(key)], options)
})

export const sizeIn = (snapshot: Snapshot, file = snapshot.key): Effect.Effect<number | undefined, StoreError> =>
  Effect.map(snapshot.size(file), Option.getOrUndefined)

/** A range of a file, for an edit: whole if it is short, and else a piece at a time. */
export const editBytesOf = (
  snapshot: Snapshot,
  file: string,
  { start, end }: ByteRange
): Effect.Effect<EditBytes<StoreError>, StoreError> => {
  if (end - start > PIECE_SIZE) return Effect.succeed(streamRange(snapshot, file, { start, end }))
  return start < end ? snapshot.read(file, { start, end }) : Effect.succeed(new Uint8Array())
}

export const keysUnder = (store: ByteStoreService, prefix: string): Effect.Effect<Array<string>, StoreError> =>
  Effect.map(runCollect(store.list(prefix)), (keys) => Array.from(keys, ({ key }) => key))
