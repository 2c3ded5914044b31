import type { DurationInput } from "#effect"
import { FileSystem, Path } from "#effect/platform"
import { ByteStore, InvalidKey, type StoreError } from "@revlog/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { diskLocks } from "./internal/volume/plain/diskLocks.js"
import type { Place } from "./Place.js"

/** Options of `placeOnDisk`. */
export interface DiskOptions {
  /** How long a write waits for Mercurial's lock. Default 30 seconds. */
  readonly lockTimeout?: DurationInput | undefined
}

/**
 * The place of a repository in `folder`, which follows shares and takes Mercurial's locks. `storeAt` makes the store
 * for a folder, as `(root) => FsStore.layer({ root })` does.
 *
 * @example
 * ```ts
 * import { FsStore } from "@revlog/backend-fs/v4"
 * import { placeOnDisk, Repository } from "@revlog/mercurial/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const project = Effect.gen(function* () {
 *   return yield* Repository.open(yield* placeOnDisk("project", (root) => FsStore.layer({ root })))
 * })
 * ```
 */
export const placeOnDisk = <R>(
  folder: string,
  storeAt: (root: string) => Layer.Layer<ByteStore, StoreError, R>,
  { lockTimeout = "30 seconds" }: DiskOptions = {}
): Effect.Effect<Place, StoreError, R | FileSystem | Path | Scope.Scope> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem
    const path = yield* Path
    const context = yield* Effect.context<R | Scope.Scope>()

    const placeAt = (root: string): Effect.Effect<Place, StoreError> =>
      Effect.map(Effect.provide(Layer.build(storeAt(root)), context), (services) => ({
        store: Context.get(services, ByteStore),
        name: root,
        id: root,
        // A relative path starts from the real folder, whatever links lead to it.
        follow: (sharedPath) =>
          fs.realPath(path.join(root, ".hg")).pipe(
            Effect.orElseSucceed(() => path.join(root, ".hg")),
            Effect.flatMap((home) => placeAt(path.dirname(path.resolve(home, sharedPath))))
          ),
        ...diskLocks(fs, (key) => path.join(root, key), root, lockTimeout)
      }))

    // Node puts U+FFFD for the bytes of a working folder's name that are not UTF-8, which names another folder.
    if (!path.isAbsolute(folder) && path.resolve().includes("\ufffd"))
      return yield* new InvalidKey({ key: folder, detail: "it is relative to a folder whose name is not UTF-8" })
    return yield* placeAt(path.resolve(folder))
  })
