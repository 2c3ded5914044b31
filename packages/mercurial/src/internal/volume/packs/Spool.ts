import { fromNullishOr, genWith, runCollect, streamOf, unwrapStream } from "#effect"
import {
  type ByteRange,
  type ByteStoreService,
  checkKey,
  type CommitError,
  type CommitOptions,
  Conflict,
  type Edit,
  type ListedKey,
  ShortRead,
  type Snapshot,
  type StoreError
} from "@revlog/core"
import { lengthOf } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { concatUint8Arrays } from "uint8array-extras"
import { sizeIn } from "../../store/plainFiles.js"
import { type Content, joinExtents, memoryPack, noContent, type Patch, truncated } from "./Content.js"
import { randomId } from "./packNames.js"
import type { PackReader } from "./PackReader.js"
import { sizes } from "./sizes.js"
import type { Lane, Upload } from "./Upload.js"

/** A file is the first `kept` bytes of the one underneath, and then `added`. */
export interface FileChange {
  readonly kept: number
  readonly added: Content
  /** Whether it has lost bytes, or been replaced. */
  readonly isCut: boolean
}

/** What commits have made of a key. */
export interface KeyChange {
  readonly base: Snapshot
  readonly version: string
  readonly generation: string
  /** The files that were edited, in the order of their first edits. `undefined` is one that was removed. */
  readonly files: ReadonlyMap<string, FileChange | undefined>
  readonly options: CommitOptions
}

export const sizeOf = ({ kept, added }: FileChange): number => kept + lengthOf(added.extents)

/** A private store over another. Commits to it go into packs, and change nothing underneath. */
export class Spool {
  readonly changes = new Map<string, KeyChange>()

  private readonly id = randomId()
  private commits = 0

  readonly store: ByteStoreService = {
    open: (key, options) => Effect.suspend(() => this.snapshotOf(key) ?? this.base.open(key, options)),
    commit: (snapshot, edits, options) => this.commit(snapshot, edits, options),
    list: (prefix) => unwrapStream(Effect.map(this.list(prefix), streamOf))
  }

  constructor(
    private readonly base: ByteStoreService,
    readonly reader: PackReader,
    readonly upload: Upload,
    private readonly laneOf: (key: string) => Lane
  ) {}

  /** The change of a key, with patches whose positions count from the start of the key's own file. */
  patched(key: string, patches: ReadonlyArray<Patch>): KeyChange {
    const change = this.changes.get(key)!
    const file = change.files.get(key)
    if (!file || patches.length === 0) return change
    const added = { ...file.added, patches: patches.map(([position, word]): Patch => [position - file.kept, word]) }
    const version = this.newVersion()
    const generation = change.generation === change.base.generation ? change.generation : version
    return { ...change, version, generation, files: new Map(change.files).set(key, { ...file, added }) }
  }

  snapshotOf(key: string, change = this.changes.get(key)): Effect.Effect<Snapshot> | undefined {
    if (!change) return undefined
    const { base, version, generation, files } = change
    const read = Effect.fnUntraced(function* (reader: PackReader, name: string, { start, end }: ByteRange) {
      const file = files.get(name)
      if (!file || end > sizeOf(file)) return yield* new ShortRead({ file: name, end, size: file ? sizeOf(file) : 0 })
      const { kept, added } = file
      const old = start < kept ? yield* base.read(name, { start, end: Math.min(end, kept) }) : undefined
      const rest = yield* reader.readRange(added, { start: Math.max(start - kept, 0), end: end - kept })
      return old ? concatUint8Arrays([old, rest]) : rest
    })
    return Effect.succeed({
      key,
      version,
      generation,
      size: (name) =>
        files.has(name) ? Effect.succeed(Option.map(fromNullishOr(files.get(name)), sizeOf)) : base.size(name),
      read: (name, range) => (files.has(name) ? read(this.reader, name, range) : base.read(name, range))
    })
  }

  private newVersion(): string {
    return this.id + (this.commits++).toString(36)
  }

  /** The first commit to a key takes its snapshot for the base. Whoever adopts the key checks that against the store. */
  private commit<E>(
    snapshot: Snapshot,
    edits: ReadonlyArray<Edit<E>>,
    options?: CommitOptions
  ): Effect.Effect<Snapshot, CommitError | E> {
    return genWith(this, function* () {
      const { key } = snapshot
      const old = this.changes.get(key)
      if (old && old.version !== snapshot.version) return yield* new Conflict({ key })
      const [base, files] = [old?.base ?? snapshot, new Map(old?.files)]
      const isNew = (yield* sizeIn(snapshot, key)) === undefined
      for (const edit of edits) {
        yield* checkKey(edit.file)
        const isReplaced = edit._tag === "Remove" || edit._tag === "Replace"
        const kept = files.has(edit.file) || isReplaced ? undefined : yield* sizeIn(base, edit.file)
        const isMissing = kept === undefined && edit._tag === "Truncate"
        const before = files.has(edit.file) || isMissing ? files.get(edit.file) : untouched(kept)
        files.set(edit.file, yield* this.apply(this.laneOf(key), before, edit))
      }
      // Another fiber may have committed while a stream of bytes was running.
      if (this.changes.get(key) !== old) return yield* new Conflict({ key })
      const version = this.newVersion()
      const generation = !isNew && edits.every(({ _tag }) => _tag === "Append") ? snapshot.generation : version
      const isEmpty = !old && isNew && [...files.values()].every((file) => !file?.kept)
      this.changes.set(key, {
        base: isEmpty ? new EmptySnapshot(key, base.version, base.generation) : base,
        version,
        generation,
        files,
        options: { ...old?.options, ...options }
      })
      return yield* this.snapshotOf(key)!
    })
  }

  private apply<E>(
    lane: Lane,
    before: FileChange | undefined,
    edit: Edit<E>
  ): Effect.Effect<FileChange | undefined, CommitError | E> {
    if (edit._tag === "Remove") return Effect.succeed(undefined)
    if (edit._tag === "Truncate") {
      const [{ file, size: end }, size] = [edit, before ? sizeOf(before) : 0]
      if (!before || end > size) return Effect.fail(new ShortRead({ file, end, size }))
      return Effect.succeed({
        kept: Math.min(before.kept, end),
        added: truncated(before.added, end - before.kept),
        isCut: true
      })
    }
    const start = edit._tag === "Append" && before ? before : { kept: 0, added: noContent, isCut: true }
    const extents = [...start.added.extents]
    const add = (bytes: Uint8Array) => Effect.map(this.upload.append(lane, bytes), (more) => extents.push(...more))
    // A few bytes of a top-level key stay in memory, and so go into the log.
    const addWhole = (bytes: Uint8Array) =>
      lane === "topLevel" && bytes.length > 0 && bytes.length <= sizes.resident
        ? Effect.sync(() => extents.push({ pack: memoryPack(new Uint8Array(bytes)), offset: 0, length: bytes.length }))
        : add(bytes)
    const adding: Effect.Effect<unknown, CommitError | E> = ArrayBuffer.isView(edit.bytes)
      ? addWhole(edit.bytes)
      : Stream.runForEach(edit.bytes, add)
    const { kept, added, isCut } = start
    return Effect.map(adding, () => ({ kept, added: { extents: joinExtents(extents), patches: added.patches }, isCut }))
  }

  private list(prefix: string): Effect.Effect<Array<ListedKey>, StoreError> {
    return Effect.map(runCollect(this.base.list(prefix)), (listed) => [
      ...[...listed].filter(({ key }) => !this.changes.has(key)),
      ...[...this.changes].flatMap(([key, { files, version }]) =>
        key.startsWith(prefix) && files.get(key) ? [{ key, version }] : []
      )
    ])
  }
}

const untouched = (kept = 0): FileChange => ({ kept, added: noContent, isCut: false })

/** Stands in for a store's snapshot of a missing key, which may be large, since a spool can have very many. */
class EmptySnapshot implements Snapshot {
  constructor(
    readonly key: string,
    readonly version: string,
    readonly generation: string
  ) {}

  size(): Effect.Effect<Option.Option<number>> {
    return Effect.succeedNone
  }

  read(file: string, { end }: ByteRange): Effect.Effect<Uint8Array, ShortRead> {
    return Effect.fail(new ShortRead({ file, end, size: 0 }))
  }
}
