import { catchAll, provideScope } from "#effect"
import { type File, type FileSystem, seek } from "#effect/platform"
import type { ByteRange } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { type Call, type Calls, isReadEagerly, type OpenFile } from "./Calls.js"
import { codeOf, ifPresent, refusesFolderSync } from "./codes.js"
import { stateOf } from "./FileState.js"

/** One system call moves less than 2 GiB. */
export const maxTransfer = 2 ** 30

const readFrom = Effect.fnUntraced(function* (handle: File, { start, end }: ByteRange) {
  const bytes = new Uint8Array(end - start)
  if (start > 0) yield* seek(handle, start)
  let filled = 0
  while (filled < bytes.length) {
    const count = Number(yield* handle.read(bytes.subarray(filled, filled + maxTransfer)))
    if (count === 0) return bytes.subarray(0, filled)
    filled += count
  }
  return bytes
})

const writeTo = Effect.fnUntraced(function* (handle: File, bytes: Uint8Array) {
  for (let start = 0; start < bytes.length; start += maxTransfer) {
    yield* handle.writeAll(bytes.subarray(start, start + maxTransfer))
  }
})

/** Implements the calls on any `FileSystem`. */
export const platformCalls = (fs: FileSystem): Calls => {
  const reading = <A>(path: string, use: (handle: File) => Call<A>): Call<A> =>
    Effect.scoped(Effect.flatMap(fs.open(path), use))

  const stat: Calls["stat"] = (path) => ifPresent(Effect.map(fs.stat(path), stateOf))
  const read: Calls["read"] = (path, range) => ifPresent(reading(path, (handle) => readFrom(handle, range)))
  const linkTarget: Calls["linkTarget"] = (path) => Effect.orElseSucceed(fs.readLink(path), () => undefined)
  const unlink: Calls["unlink"] = (path) => ifPresent(fs.remove(path))
  const syncFolder: Calls["syncFolder"] = (path) =>
    catchAll(
      reading(path, (handle) => handle.sync),
      (error) => (refusesFolderSync(codeOf(error)) ? Effect.void : Effect.fail(error))
    )

  const openFile = (handle: File, close: Effect.Effect<void>): OpenFile => ({
    seek: (position) => Effect.asVoid(seek(handle, position)),
    write: (bytes) => writeTo(handle, bytes),
    truncate: (size) => handle.truncate(size),
    size: Effect.suspend(() => Effect.map(handle.stat, ({ size }) => Number(size))),
    sync: Effect.suspend(() => handle.sync),
    syncWithFolder: (folder) => Effect.andThen(handle.sync, syncFolder(folder)),
    close
  })

  return {
    stat,
    lstat: (path) => Effect.zipWith(stat(path), linkTarget(path), (state, link) => ({ state, link })),
    statAndRead: (path, known) =>
      Effect.flatMap(stat(path), (state) =>
        state && isReadEagerly(state, known)
          ? Effect.match(read(path, { start: 0, end: state.size }), {
              onSuccess: (bytes) => ({ state, bytes }),
              // The later read of the bytes reports this error.
              onFailure: () => ({ state })
            })
          : Effect.succeed(state && { state })
      ),
    read,
    readAndStat: (path, range) =>
      ifPresent(
        reading(path, (handle) =>
          Effect.zipWith(readFrom(handle, range), handle.stat, (bytes, info) => ({ bytes, state: stateOf(info) }))
        )
      ),
    linkTarget,
    names: (path) => ifPresent(fs.readDirectory(path)),

    open: (path, flag, mode) =>
      Effect.flatMap(Scope.make(), (scope) => {
        const close = Scope.close(scope, Exit.void)
        const opened = provideScope(fs.open(path, { flag, ...(mode !== undefined && { mode }) }), scope)
        return Effect.map(
          Effect.onError(opened, () => close),
          (handle) => openFile(handle, close)
        )
      }),
    syncFolder,
    symlink: (target, path) => fs.symlink(target, path),
    link: (from, to) => fs.link(from, to),
    chmod: (path, mode) => fs.chmod(path, mode),
    rename: (from, to) => fs.rename(from, to),
    unlink,
    unlinkSynced: unlink
  }
}
