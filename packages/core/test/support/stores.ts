import { runCollect } from "#effect"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { FsStore } from "@revlog/backend-fs"
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, Edit, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"

export const diskStore = (root: string) =>
  Layer.provide(FsStore.layer({ root, sync: false }), Layer.merge(NodeFileSystem.layer, NodePath.layer))

type Program<A, E> = Effect.Effect<A, E, ByteStore | Scope.Scope>

export const onDisk = <A, E>(root: string, program: Program<A, E>) =>
  Effect.runPromise(Effect.provide(Effect.scoped(program), diskStore(root)))

/** A test body that runs on an empty store in memory. */
export const inMemory = (body: () => Generator<Program<unknown, unknown>, void, never>) => () =>
  Effect.runPromise(Effect.provide(Effect.scoped(Effect.gen(body)), MemoryStore.layer))

/** The bytes of a key, or of one of its companions. */
export const getFile = Effect.fn(function* (key: string, file: string = key) {
  const snapshot = yield* (yield* ByteStore).open(key)
  const size = Option.getOrUndefined(yield* snapshot.size(file))
  return size === undefined ? undefined : yield* snapshot.read(file, { start: 0, end: size })
})

/** Sets the files of a key behind the revlog's back. `undefined` removes one. */
export const putFiles = Effect.fn(function* (key: string, files: Record<string, Uint8Array | undefined>) {
  const store = yield* ByteStore
  const edits = Object.entries(files).map(([file, bytes]) => (bytes ? Edit.replace(file, bytes) : Edit.remove(file)))
  yield* store.commit(yield* store.open(key), edits)
})

export const create = (key: string, options?: Revlog.OpenOptions) => Revlog.open(key, { create: true, ...options })

export const addAll = (log: Revlog.Revlog, texts: ReadonlyArray<Uint8Array>) =>
  log.transaction((tx) => Effect.forEach(texts, (text) => tx.add(text)))

export const textsOf = (log: Revlog.Revlog) => runCollect(Stream.map(log.stream(), ({ text }) => text))
