import type { ListedKey, StoreError } from "@revlog/core"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Disk } from "../disk/Disk.js"
import { codeOf } from "../disk/failure.js"
import { stateOf, versionOf } from "../disk/FileState.js"
import { folderOf, isOwnFile, journalOf, within } from "../disk/names.js"
import { observeKey } from "./observe.js"

interface Folder {
  readonly name: string
  /** The identities of the folders that lead to it, since a symbolic link can lead back to one of them. */
  readonly trail: ReadonlyArray<string>
}

/** Enough calls in flight to keep the threads that serve them busy. */
const concurrency = 8

const listFolder = Effect.fnUntraced(function* (disk: Disk, prefix: string, folder: Folder) {
  const all = new Set((yield* disk.names(folder.name)).map((name) => within(folder.name, name)))
  const keys: Array<ListedKey> = []
  const folders: Array<Folder> = []
  const stat = (path: string) =>
    Effect.catchIf(
      disk.fs.stat(path),
      (error) => codeOf(error) === "ELOOP",
      () => Effect.succeed(undefined)
    )
  const visit = Effect.fnUntraced(function* (name: string) {
    const info = yield* disk.ifPresent(name, stat)
    if (info?.type === "Directory") {
      const { identity } = stateOf(info)
      if (!folder.trail.includes(identity)) folders.push({ name, trail: [...folder.trail, identity] })
    } else if (info?.type === "File") {
      const state = all.has(journalOf(name)) ? yield* observeKey(disk, name) : stateOf(info)
      if (state) keys.push({ key: name, version: versionOf(state) })
    }
  })
  const wanted = [...all].filter((name) => name.startsWith(prefix) && !isOwnFile(name))
  yield* Effect.forEach(wanted, visit, { concurrency, discard: true })
  return { keys, folders }
})

export const list = (disk: Disk, prefix: string): Stream.Stream<ListedKey, StoreError> =>
  Stream.unwrap(
    Effect.gen(function* () {
      const name = folderOf(prefix)
      if (prefix.includes("/")) yield* disk.check(name || prefix)
      const info = yield* disk.ifPresent(name, disk.fs.stat)
      if (!info) return Stream.empty
      const waiting: Array<Folder> = []
      return Stream.paginateChunkEffect<Folder, ListedKey, StoreError, never>(
        { name, trail: [stateOf(info).identity] },
        (folder) =>
          Effect.map(listFolder(disk, prefix, folder), ({ keys, folders }) => {
            for (const found of folders) waiting.push(found)
            return [Chunk.unsafeFromArray(keys), Option.fromNullable(waiting.pop())]
          })
      )
    })
  )
