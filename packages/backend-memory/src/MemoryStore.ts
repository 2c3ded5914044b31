import { fromNullishOr, streamOf } from "#effect"
import {
  ByteStore,
  type ByteStoreService,
  checkKey,
  type CommitOptions,
  Conflict,
  type Edit,
  InvalidKey,
  ShortRead,
  type Snapshot
} from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { append, emptyFile, type MemoryFile } from "./MemoryFile.js"
import { Tree, validationError } from "./strictKeys.js"

/** Options of `MemoryStore.layerWith`. */
export interface Options {
  /** Refuses, with `InvalidKey`, the keys that a disk or a bucket would refuse. Default `false`. */
  readonly strictKeys?: boolean | undefined
}

type Check = (file: string) => Effect.Effect<void, InvalidKey>

const refuse = (key: string, detail: string | undefined): Effect.Effect<void, InvalidKey> =>
  detail === undefined ? checkKey(key) : Effect.fail(new InvalidKey({ key, detail }))

/** A key and its companions. A commit swaps in a new one. */
interface State {
  readonly version: string
  readonly generation: string
  readonly files: ReadonlyMap<string, MemoryFile>
}

const unwritten: State = { version: "", generation: "", files: new Map() }

const snapshotOf = (check: Check, key: string, { version, generation, files }: State): Snapshot => ({
  key,
  version,
  generation,
  isVersionUnique: true,
  size: (file) => Effect.as(check(file), fromNullishOr(files.get(file)?.size)),
  read: Effect.fnUntraced(function* (file, { start, end }) {
    yield* check(file)
    const { backing, size } = files.get(file) ?? emptyFile
    if (end > size) return yield* new ShortRead({ file, end, size })
    return backing.bytes.slice(start, end)
  })
})

const applyEdit = Effect.fnUntraced(function* <E>(files: Map<string, MemoryFile>, edit: Edit<E>) {
  const old = files.get(edit.file)
  if (edit._tag === "Remove") {
    files.delete(edit.file)
  } else if (edit._tag === "Truncate") {
    if (!old || edit.size > old.size)
      return yield* new ShortRead({ file: edit.file, end: edit.size, size: old?.size ?? 0 })
    files.set(edit.file, { backing: old.backing, size: edit.size })
  } else {
    let file = edit._tag === "Append" && old ? old : emptyFile
    const add = (bytes: Uint8Array): void => void (file = append(file, bytes))
    if (ArrayBuffer.isView(edit.bytes)) add(edit.bytes)
    else yield* Stream.runForEach(edit.bytes, (bytes) => Effect.sync(() => add(bytes)))
    files.set(edit.file, file)
  }
})

const make = ({ strictKeys }: Options): ByteStoreService => {
  const tree = strictKeys ? new Tree() : undefined
  const check: Check = strictKeys ? (file) => refuse(file, validationError(file)) : checkKey
  const states = new Map<string, State>()
  // Versions include this id, so that a version from one store never matches in another.
  const storeId = Math.random().toString(36).slice(2)
  let commits = 0
  const stateOf = (key: string): State => states.get(key) ?? unwritten
  return {
    open: (key) => Effect.map(check(key), () => snapshotOf(check, key, stateOf(key))),

    commit: Effect.fnUntraced(function* <E>(
      { key, version }: Snapshot,
      edits: ReadonlyArray<Edit<E>>,
      options?: CommitOptions
    ) {
      const old = stateOf(key)
      if (old.version !== version) return yield* new Conflict({ key })
      const files = new Map(old.files)
      for (const edit of edits) {
        yield* check(edit.file)
        yield* applyEdit(files, edit)
      }
      // Another fiber may have committed while a stream of bytes was running.
      if (stateOf(key) !== old) return yield* new Conflict({ key })
      for (const file of tree ? files.keys() : []) {
        const detail = tree?.clashOf(file)
        if (detail !== undefined) return yield* new InvalidKey({ key: file, detail })
      }
      tree?.update(old.files.keys(), files.keys())
      const onlyAppends = edits.every((edit) => edit._tag === "Append")
      const next = `${storeId}-${++commits}`
      const state = { version: next, generation: onlyAppends ? old.generation : next, files }
      if (options?.immutable && files.size === 0) states.delete(key)
      else states.set(key, state)
      return snapshotOf(check, key, state)
    }),

    list: (prefix) =>
      Stream.suspend(() =>
        streamOf(
          [...states]
            .filter(([key, { files }]) => key.startsWith(prefix) && files.has(key))
            .map(([key, { version }]) => ({ key, version }))
        )
      )
  }
}

/** `layer`, with options. */
export const layerWith = (options: Options): Layer.Layer<ByteStore> => Layer.sync(ByteStore, () => make(options))

/**
 * A store in memory, at first empty. Effect shares it as it does any layer: `Layer.fresh` gives another.
 *
 * @example
 * ```ts
 * import { MemoryStore } from "@revlog/backend-memory/v4"
 * import { Revlog } from "@revlog/core/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const log = Effect.provide(Revlog.open("notes.i", { create: true }), MemoryStore.layer)
 * ```
 */
export const layer: Layer.Layer<ByteStore> = layerWith({})
