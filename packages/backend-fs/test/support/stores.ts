import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { FsStore } from "@revlog/backend-fs"
import { ByteStore, type Edit, type Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"

export const nodePlatform = Layer.merge(NodeFileSystem.layer, NodePath.layer)

export const realStore = (root: string, options?: Partial<FsStore.Options>) =>
  Layer.provide(FsStore.layer({ root, ...options }), nodePlatform)

export const open = (key: string) => Effect.flatMap(ByteStore, (store) => store.open(key))

/** Commits to the latest snapshot of `key`. */
export const commit = <E>(key: string, ...edits: Array<Edit<E>>) =>
  Effect.flatMap(ByteStore, (store) => Effect.flatMap(store.open(key), (snapshot) => store.commit(snapshot, edits)))

/** Makes the store recover `key`, and no more, by a commit that is bound to conflict. */
export const recover = (key: string) =>
  Effect.flatMap(ByteStore, (store) =>
    Effect.flatMap(store.open(key), (snapshot) => store.commit({ ...snapshot, version: "outdated" }, []))
  ).pipe(Effect.catchTag("Conflict", () => Effect.void))

/** `null` for a missing file. */
export const textIn = (snapshot: Snapshot, file: string) =>
  Effect.flatMap(snapshot.size(file), (size) =>
    Option.isNone(size)
      ? Effect.succeed(null)
      : Effect.map(snapshot.read(file, { start: 0, end: size.value }), (bytes) => new TextDecoder().decode(bytes))
  )

/** The texts of a key and its companions, as one reader sees them. */
export const contents = (key: string, ...companions: Array<string>) =>
  Effect.flatMap(open(key), (snapshot) => Effect.forEach([key, ...companions], (file) => textIn(snapshot, file)))
