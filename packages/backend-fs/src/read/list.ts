import { catchAll, fromNullishOr, paginate } from "#effect"
import type { ListedKey, StoreError } from "@revlog/core"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { codeOf } from "../calls/codes.js"
import { type FileState, versionOf } from "../calls/FileState.js"
import type { Disk } from "../disk/Disk.js"
import { folderOf, isOwnFile, journalOf, lockOf, within } from "../disk/names.js"
import type { Contention } from "./Contention.js"
import { observeKey } from "./observe.js"

export interface Lister {
  readonly disk: Disk
  readonly contention: Contention
}

interface Folder {
  readonly name: string
  /** The identities of the folders that lead to it, since a symbolic link can lead back to one of them. */
  readonly trail: ReadonlyArray<string>
}

/** Enough calls in flight to keep the threads that serve them busy. */
const concurrency = 8

const filesIn = (disk: Disk, folder: string) =>
  Effect.map(disk.names(folder), (names) => names.map((name) => within(folder, name)))

const listFolder = Effect.fnUntraced(function* (lister: Lister, prefix: string, folder: Folder) {
  const { disk, contention } = lister
  const stat = (path: string) =>
    catchAll(disk.calls.stat(path), (error) =>
      codeOf(error) === "ELOOP" ? Effect.succeed(undefined) : Effect.fail(error)
    )
  const names = (yield* filesIn(disk, folder.name)).filter((name) => name.startsWith(prefix) && !isOwnFile(name))
  // A fiber for each name would cost more than its call.
  const shares = Arr.split(names, concurrency).map(Effect.forEach((name: string) => disk.at(name, stat)))
  const states = (yield* Effect.all(shares, { concurrency })).flat()
  // The folder is listed again, since only a journal that is missing after the `stat` proves that its key was not being
  // written.
  const ownFiles = new Set((yield* filesIn(disk, folder.name)).filter(isOwnFile))

  const listed = (key: string, state: FileState): ListedKey => ({
    key,
    version: versionOf(state),
    ...(ownFiles.size > 0 && ownFiles.has(lockOf(key, 0)) && { isLocked: true })
  })

  const keys: Array<ListedKey> = []
  const folders: Array<Folder> = []
  for (const [index, state] of states.entries()) {
    const name = names[index]!
    if (state?.kind === "folder" && !folder.trail.includes(state.identity)) {
      folders.push({ name, trail: [...folder.trail, state.identity] })
    } else if (state?.kind === "file" && ownFiles.has(journalOf(name))) {
      const { state: committed } = yield* observeKey(contention, name)
      if (committed) keys.push(listed(name, committed))
    } else if (state?.kind === "file") {
      keys.push(listed(name, state))
    }
  }
  return { keys, folders }
})

export const list = (lister: Lister, prefix: string): Stream.Stream<ListedKey, StoreError> =>
  Stream.unwrap(
    Effect.gen(function* () {
      const { disk } = lister
      const name = folderOf(prefix)
      if (prefix.includes("/")) yield* disk.check(name || prefix)
      const state = yield* disk.at(name, disk.calls.stat)
      if (!state) return Stream.empty
      const waiting: Array<Folder> = []
      return paginate<Folder, ListedKey, StoreError>({ name, trail: [state.identity] }, (folder) =>
        Effect.map(listFolder(lister, prefix, folder), ({ keys, folders }) => {
          for (const found of folders) waiting.push(found)
          return [keys, fromNullishOr(waiting.pop())]
        })
      )
    })
  )
