import type { DurationInput } from "#effect"
import { detailsOf, type FileSystem, type PlatformError } from "#effect/platform"
import { checkKey, LockTimeout, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Place } from "../../../Place.js"
import { byteStringOf, printable } from "../../format/ByteString.js"
import { holdLock, liveHolderOf } from "./lockFile.js"

const describe = (holder: string): string => printable(byteStringOf(holder.slice(0, 200)))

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

const unlessMissing = <A>(call: Effect.Effect<A, PlatformError>): Effect.Effect<A | undefined, PlatformError> =>
  Effect.catchIf(
    call,
    (error) => detailsOf(error).reason === "NotFound",
    () => Effect.succeed(undefined)
  )

const removedEnding = /^-removed-[0-9a-f-]{36}$/

/** Renames the folder first, so that it goes in one step. It also deletes what an earlier run had only renamed. */
const removeFolder = (fs: FileSystem, key: string, path: string): Effect.Effect<void, StoreFailure> =>
  Effect.gen(function* () {
    const [, parent, name] = /^(.*[/\\])(.*)$/s.exec(path)!
    yield* unlessMissing(fs.rename(path, `${path}-removed-${crypto.randomUUID()}`))
    for (const other of (yield* unlessMissing(fs.readDirectory(parent!))) ?? [])
      if (other.startsWith(name!) && removedEnding.test(other.slice(name!.length)))
        yield* fs.remove(parent + other, { recursive: true, force: true })
  }).pipe(
    Effect.mapError(
      (cause) =>
        new StoreFailure({
          key,
          reason: "Io",
          detail: `Cannot remove it (${detailsOf(cause).description}). Try again.`,
          cause
        })
    )
  )

/** What a place on a disk needs to write beside Mercurial. `name` is for messages. */
export const diskLocks = (
  fs: FileSystem,
  pathOf: (key: string) => string,
  name: string,
  timeout: DurationInput
): Pick<Place, "lock" | "lockHolder" | "breakLock" | "replacing" | "removeFolder"> => ({
  lock: (key, { makesFolders = false } = {}) => {
    const lock = pathOf(key)
    const hold = holdLock(fs, lock, timeout)
    return checkKey(key).pipe(
      Effect.flatMap(() => hold),
      Effect.catchIf(
        (error) => error._tag !== "StillHeld" && error._tag !== "InvalidKey" && detailsOf(error).reason === "NotFound",
        () =>
          Effect.andThen(
            fs.makeDirectory(lock.replace(/[^/\\]*$/, ""), { recursive: makesFolders }).pipe(Effect.ignore),
            hold
          )
      ),
      Effect.mapError((error) => {
        if (error._tag === "StillHeld") return new LockTimeout({ key: name, lock, holder: describe(error.holder) })
        return error._tag === "InvalidKey" ? error : cannotLock(key, error)
      })
    )
  },
  lockHolder: (key) => Effect.map(liveHolderOf(fs, pathOf(key)), (holder) => holder && describe(holder)),
  breakLock: (key) =>
    Effect.forEach([`${key}.break`, key], (file) => fs.remove(pathOf(file), { force: true }), { discard: true }).pipe(
      Effect.mapError((cause) => cannotLock(key, cause))
    ),
  replacing: (key) => replacing(fs, pathOf(key)),
  removeFolder: (key) => removeFolder(fs, key, pathOf(key).replace(/[/\\]$/, ""))
})
