/** Where history that was received waits while the rest is checked: in memory, or in a key of the store once it is large. */
import { genWith } from "#effect"
import { type ByteRange, type CommitError, Edit, type Snapshot, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { retryLost, retryStale } from "../store/looping.js"
import { keysUnder } from "../store/plainFiles.js"
import type { Store } from "../store/Store.js"
import { newId } from "../texts/binary.js"

/** The bytes may be shared, and must not be changed. */
export type ReadRange = (range: ByteRange) => Effect.Effect<Uint8Array, StoreError>

const maxInMemory = 32 * 2 ** 20
const maxUnwritten = 8 * 2 ** 20
const blockSize = 2 ** 20
const maxBlocks = 8
const abandonedAfterMillis = 24 * 3600 * 1000

const keyOf = (folder: string, name: string): string => `${folder}revlog-stage.${name}`

/** The records are in a companion, since a disk copies a key to append much to it. */
const recordsOf = (key: string): string => `${key}.d`

export const removeStage = ({ bytes, folder }: Store, name: string): Effect.Effect<void> => {
  const key = keyOf(folder, name)
  const remove = Effect.flatMap(bytes.open(key), (snapshot) =>
    Effect.flatMap(snapshot.size(key), (size) =>
      Option.isSome(size) ? bytes.commit(snapshot, [Edit.remove(key), Edit.remove(recordsOf(key))]) : Effect.void
    )
  )
  return Effect.ignore(retryLost(remove))
}

/** Those of writers that were killed. `spared` is the stage of the intent. */
export const removeAbandonedStages = (store: Store, spared: string | null | undefined): Effect.Effect<void> =>
  Effect.flatMap(keysUnder(store.bytes, keyOf(store.folder, "")), (keys) =>
    Effect.forEach(
      keys.flatMap((key) => /\d+-[0-9a-f]+$/.exec(key) ?? []),
      (name) =>
        name !== spared && Date.now() - parseInt(name) > abandonedAfterMillis ? removeStage(store, name) : Effect.void
    )
  ).pipe(Effect.ignore)

export const readStage = (store: Store, name: string): ReadRange => {
  const key = keyOf(store.folder, name)
  return (range) => retryStale(Effect.flatMap(store.bytes.open(key), (it) => it.read(recordsOf(key), range)))
}

/** Serves short ranges from the last few blocks that were read. `size` only grows. */
export const inBlocks = (read: ReadRange, size: () => number): ReadRange => {
  let blocks: Array<{ readonly start: number; readonly bytes: Uint8Array }> = []
  return ({ start, end }) =>
    Effect.suspend(() => {
      const found = blocks.find((block) => block.start <= start && end <= block.start + block.bytes.length)
      if (found) return Effect.succeed(found.bytes.subarray(start - found.start, end - found.start))
      if (end - start > blockSize / 8) return read({ start, end })
      const from = start - (start % blockSize)
      return Effect.map(read({ start: from, end: Math.max(end, Math.min(from + blockSize, size())) }), (bytes) => {
        blocks = [{ start: from, bytes }, ...blocks.slice(0, maxBlocks - 1)]
        return bytes.subarray(start - from, end - from)
      })
    })
}

export class Stage {
  size = 0
  /** Of its key, once it has one. It starts with the time. */
  name: string | null = null
  /** The bytes from `written` on, and those that it had no room for. */
  private tail = new Uint8Array()
  private used = 0
  private overflow: Array<Uint8Array> = []
  private written = 0
  private snapshot: Snapshot | undefined
  private readonly readWritten = inBlocks(
    (range) => readStage(this.store, this.name!)(range),
    () => this.written
  )

  constructor(private readonly store: Store) {}

  /** Whether `write` must be run before anything is read. */
  get isFull(): boolean {
    return this.overflow.length > 0
  }

  /** Long bytes must not change until the stage is no longer full. */
  append(bytes: Uint8Array): void {
    const end = this.used + bytes.length
    this.size += bytes.length
    const room = this.name === null ? maxInMemory : maxUnwritten
    if (end > room || this.isFull)
      return void this.overflow.push(bytes.length < blockSize ? new Uint8Array(bytes) : bytes)
    if (end > this.tail.length) {
      // Memory that is never touched costs nothing.
      const longer = new Uint8Array(this.name === null && end <= 2 ** 16 ? 2 ** 16 : room)
      longer.set(this.tail.subarray(0, this.used))
      this.tail = longer
    }
    this.tail.set(bytes, this.used)
    this.used = end
  }

  /** The bytes of one `append`, if they are in memory. They last until the next. */
  peek({ start, end }: ByteRange): Uint8Array | undefined {
    return start < this.written ? undefined : this.tail.subarray(start - this.written, end - this.written)
  }

  /** The bytes of one `append`; any range once it is sealed. */
  readonly read: ReadRange = (range) =>
    Effect.suspend(() => {
      const bytes = this.peek(range)
      return bytes ? Effect.succeed(bytes) : this.readWritten(range)
    })

  /** From now on it is all in memory, or all in its key. */
  seal(): Effect.Effect<void, CommitError> {
    return this.name === null
      ? Effect.void
      : Effect.map(this.used > 0 ? this.write() : Effect.void, () => void (this.tail = new Uint8Array()))
  }

  /** Moves all that is in memory to its key. */
  write(): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      const { store } = this
      const name = (this.name ??= `${Date.now()}-${newId()}`)
      const key = keyOf(store.folder, name)
      const parts = [this.tail.subarray(0, this.used), ...this.overflow]
      const edits = [...parts.map((bytes) => Edit.append(recordsOf(key), bytes)), Edit.append(key, Uint8Array.of(10))]
      const attempt = genWith(this, function* () {
        const snapshot = this.snapshot ?? (yield* store.bytes.open(key))
        this.snapshot = undefined
        const size = Option.getOrElse(yield* snapshot.size(recordsOf(key)), () => 0)
        if (size === this.written) return yield* store.bytes.commit(snapshot, edits)
        // The last try has landed after all.
        if (size === this.size) return snapshot
        return yield* new StoreFailure({ key, reason: "Refused", detail: "Someone has removed it. Try again." })
      })
      this.snapshot = yield* Effect.uninterruptible(retryLost(attempt))
      ;[this.written, this.used, this.overflow] = [this.size, 0, []]
      if (this.tail.length > maxUnwritten) this.tail = new Uint8Array()
    })
  }
}
