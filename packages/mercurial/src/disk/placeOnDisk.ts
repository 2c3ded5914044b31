import type { DurationInput } from "#effect"
import { detailsOf, FileSystem, Path, type PlatformError } from "#effect/platform"
import { ByteStore, checkKey, InvalidKey, LockTimeout, type StoreError, StoreFailure } from "@revlog/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Place } from "../store/Place.js"
import { binaryOf, printable } from "../texts/binary.js"
import { holdLock, liveHolderOf } from "./lock.js"

/** Options of `placeOnDisk`. */
export interface DiskOptions {
  /** How long a write waits for Mercurial's lock. Default 30 seconds. */
  readonly lockTimeout?: DurationInput | undefined
}

const describe = (holder: string): string => printable(binaryOf(holder.slice(0, 200)))

const cannotLock = (key: string, cause: PlatformError): StoreFailure =>
  new StoreFailure({
    key,
    reason: detailsOf(cause).reason === "PermissionDenied" ? "PermissionDenied" : "Io",
    detail: `Cannot take Mercurial's lock (${detailsOf(cause).description}). Check that its folder can be written to.`,
    cause
  })

const secondOf = (fs: FileSystem, file: string): Effect.Effect<number> =>
  Effect.match(fs.stat(file), {
    onSuccess: ({ mtime }) => Math.floor((Option.getOrUndefined(mtime)?.getTime() ?? NaN) / 1000),
    onFailure: () => NaN
  })

const replacing = (fs: FileSystem, file: string): Effect.Effect<void, never, Scope.Scope> =>
  Effect.asVoid(
    Effect.acquireRelease(secondOf(fs, file), (before) =>
      Effect.flatMap(secondOf(fs, file), (now) => {
        const later = new Date((before + 1) * 1000)
        return now <= before ? Effect.ignore(fs.utimes(file, later, later)) : Effect.void
      })
    )
  )

/**
 * The place of a repository in `folder`, which follows shares and takes Mercurial's locks. `storeAt` makes the store
 * for a folder, as `(root) => FsStore.layer({ root })` does.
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

    const lockIn = (root: string, key: string): ReturnType<NonNullable<Place["lock"]>> => {
      const lock = path.join(root, key)
      const hold = holdLock(fs, lock, lockTimeout)
      return checkKey(key).pipe(
        Effect.flatMap(() => hold),
        Effect.catchIf(
          (error) =>
            error._tag !== "StillHeld" && error._tag !== "InvalidKey" && detailsOf(error).reason === "NotFound",
          () => Effect.andThen(fs.makeDirectory(path.dirname(lock), { recursive: true }), hold)
        ),
        Effect.mapError((error) => {
          if (error._tag === "StillHeld") return new LockTimeout({ key: root, lock, holder: describe(error.holder) })
          return error._tag === "InvalidKey" ? error : cannotLock(key, error)
        })
      )
    }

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
        lock: (key) => lockIn(root, key),
        replacing: (key) => replacing(fs, path.join(root, key)),
        lockHolder: (key) => Effect.map(liveHolderOf(fs, path.join(root, key)), (holder) => holder && describe(holder))
      }))

    // Node puts U+FFFD for the bytes of a working folder's name that are not UTF-8, which names another folder.
    if (!path.isAbsolute(folder) && path.resolve().includes("\ufffd"))
      return yield* new InvalidKey({ key: folder, detail: "it is relative to a folder whose name is not UTF-8" })
    return yield* placeAt(path.resolve(folder))
  })
