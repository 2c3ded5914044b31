/** In memory a journal names files as the store does. On disk it names them from its own folder, whatever the root. */
import { StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { OpenFile } from "../calls/Calls.js"
import type { Disk } from "../disk/Disk.js"
import type { DiskError } from "../disk/failure.js"
import { strays } from "../disk/folders.js"
import { folderOf, journalOf, within } from "../disk/names.js"
import { adopt, type Model } from "../disk/ownership.js"
import {
  decodeJournal,
  encodeJournal,
  type Journal,
  journalVersion,
  maxJournalSize,
  versionOfJournal
} from "./Journal.js"

const relativeTo = (folder: string, file: string): string => {
  if (folder === "") return file
  return file.startsWith(`${folder}/`) ? file.slice(folder.length + 1) : `../${relativeTo(folderOf(folder), file)}`
}

/** A name that climbs past the root keeps its `..`, and so fails the check of names. */
const resolveFrom = (folder: string, name: string): string =>
  folder !== "" && name.startsWith("../") ? resolveFrom(folderOf(folder), name.slice(3)) : within(folder, name)

const mapNames = (journal: Journal, rename: (file: string) => string): Journal => ({
  key: { ...journal.key, file: rename(journal.key.file) },
  companions: journal.companions.map((companion) => ({ ...companion, file: rename(companion.file) })),
  appended: journal.appended
})

/**
 * Once this returns, the journal and all other names in its folder are durable. It is made like its key, whose
 * readers must read it and whose bytes it holds.
 */
export const writeJournal = (disk: Disk, journal: Journal, model: Model): Effect.Effect<void, DiskError> => {
  const [file, folder] = [journalOf(journal.key.file), folderOf(journal.key.file)]
  const bytes = encodeJournal(mapNames(journal, (name) => relativeTo(folder, name)))
  const liken = Effect.ignore(adopt(disk, disk.pathOf(file), model))
  const fill = (handle: OpenFile) =>
    disk.at(file, () =>
      liken.pipe(
        Effect.flatMap(() => handle.write(bytes)),
        Effect.flatMap(() => (disk.syncs ? handle.syncWithFolder(disk.pathOf(folder)) : Effect.void))
      )
    )
  return disk.using(file, "wx", fill, model.mode)
}

const isOurs = Effect.fnUntraced(function* (disk: Disk, key: string, journal: Journal) {
  const files = [journal.key, ...journal.companions].map(({ file }) => file)
  if (journal.key.file !== key) return false
  if (new Set(files).size < files.length) return false
  for (const file of files) {
    if (yield* Effect.isFailure(disk.check(file))) return false
    if ((yield* strays(disk, key, file)) || (yield* disk.linkTarget(file)) !== undefined) return false
  }
  return true
})

const load = Effect.fnUntraced(function* (disk: Disk, key: string, size: number) {
  const file = journalOf(key)
  if (size === 0) return "void" as const
  const bytes = yield* disk.read(file, { start: 0, end: Math.min(size, maxJournalSize) })
  if (!bytes) return undefined
  const version = versionOfJournal(bytes) ?? journalVersion
  if (version > journalVersion) {
    const detail = `A later release left a commit unfinished: ${disk.pathOf(file)} has version ${version}. Upgrade, or write to the revlog once with that release.`
    return yield* new StoreFailure({ key, reason: "Unsupported", detail })
  }
  const stored = decodeJournal(bytes)
  const journal = stored && mapNames(stored, (name) => resolveFrom(folderOf(key), name))
  return journal && (yield* isOurs(disk, key, journal)) ? journal : ("void" as const)
})

/**
 * The journal of `key`, if there is one. A torn one is `"void"`, since a commit changes nothing until its journal is
 * whole. So is one that this store would not have written.
 */
export const readJournal = (disk: Disk, key: string): Effect.Effect<Journal | "void" | undefined, DiskError> =>
  Effect.flatMap(disk.stat(journalOf(key)), (state) =>
    state ? load(disk, key, state.size) : Effect.succeed(undefined)
  )
