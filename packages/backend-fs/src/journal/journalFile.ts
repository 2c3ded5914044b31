/** In memory a journal names files as the store does. On disk it names them from its own folder, whatever the root. */
import { StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { OpenFile } from "../calls/Calls.js"
import { copyAttributes, type FileAttributes } from "../disk/attributes.js"
import type { Disk } from "../disk/Disk.js"
import type { DiskError } from "../disk/failure.js"
import { escapesRoot } from "../disk/folders.js"
import { folderOf, isJournal, journalOf, within } from "../disk/names.js"
import { decodeJournal, encodeJournal, type Journal, maxJournalSize, versionOfJournal } from "./Journal.js"
import { joinShares, sharedVersion, splitShares } from "./shared.js"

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
 * Writes journals of one folder as one file, with a link for each. On return, they and all other names in the folder
 * are durable. The file gets the attributes of their keys, since it holds their bytes and their readers must read it.
 */
export const writeJournals = (
  disk: Disk,
  journals: readonly [Journal, ...Array<Journal>],
  attributes: FileAttributes
): Effect.Effect<void, DiskError> => {
  const [{ key }, ...others] = journals
  const [file, folder] = [journalOf(key.file), folderOf(key.file)]
  const shares = journals.map((journal) => {
    const stored = mapNames(journal, (name) => relativeTo(folder, name))
    return { file: stored.key.file, bytes: encodeJournal(stored) }
  })
  const bytes = others.length > 0 ? joinShares(shares) : shares[0]!.bytes
  const linkOthers = (path: string) =>
    Effect.forEach(others, ({ key }) => disk.calls.link(path, disk.pathOf(journalOf(key.file))), { discard: true })
  const setAttributes = Effect.ignore(copyAttributes(disk, disk.pathOf(file), attributes))
  const fill = (handle: OpenFile) =>
    disk.at(file, (path) =>
      setAttributes.pipe(
        Effect.flatMap(() => handle.write(bytes)),
        Effect.flatMap(() => linkOthers(path)),
        Effect.flatMap(() => (disk.syncs ? handle.syncWithFolder(disk.pathOf(folder)) : Effect.void))
      )
    )
  return disk.using(file, "wx", fill, attributes.mode)
}

const isOurs = Effect.fnUntraced(function* (disk: Disk, key: string, journal: Journal) {
  const files = [journal.key, ...journal.companions].map(({ file }) => file)
  if (journal.key.file !== key) return false
  if (new Set(files).size < files.length) return false
  for (const file of files) {
    if (yield* Effect.isFailure(disk.check(file))) return false
    if ((yield* escapesRoot(disk, key, file)) || (yield* disk.linkTarget(file)) !== undefined) return false
  }
  return true
})

const sharesIn = (whole: Uint8Array, folder: string) =>
  splitShares(whole).map(({ file, bytes }) => ({ key: within(folder, file), bytes }))

const load = Effect.fnUntraced(function* (disk: Disk, key: string, size: number) {
  const file = journalOf(key)
  if (size === 0) return "void" as const
  const bytes = yield* disk.read(file, { start: 0, end: Math.min(size, maxJournalSize) })
  if (!bytes) return undefined
  const version = versionOfJournal(bytes) ?? 0
  if (version > sharedVersion) {
    const detail = `A later release left a commit unfinished: ${disk.pathOf(file)} has version ${version}. Upgrade, or write to the revlog once with that release.`
    return yield* new StoreFailure({ key, reason: "Unsupported", detail })
  }
  const own = version === sharedVersion ? sharesIn(bytes, folderOf(key)).find((it) => it.key === key)?.bytes : bytes
  const stored = own && decodeJournal(own)
  const journal = stored && mapNames(stored, (name) => resolveFrom(folderOf(key), name))
  return journal && (yield* isOurs(disk, key, journal)) ? journal : ("void" as const)
})

/**
 * Reads the journal of `key`, if there is one. A torn journal is `"void"`, since a commit changes nothing until its
 * journal is whole. So is one that this store would not have written.
 */
export const readJournal = (disk: Disk, key: string): Effect.Effect<Journal | "void" | undefined, DiskError> =>
  Effect.flatMap(disk.stat(journalOf(key)), (state) =>
    state ? load(disk, key, state.size) : Effect.succeed(undefined)
  )

const readWhole = (disk: Disk, file: string) =>
  Effect.flatMap(disk.stat(file), (state) =>
    disk.read(file, { start: 0, end: Math.min(state?.size ?? 0, maxJournalSize) })
  )

/** A journal that is not a regular file, or that this writer may not read, was never shared with this key. */
const isForeign = (error: DiskError): boolean =>
  error._tag === "StoreFailure" && (error.reason === "Refused" || error.reason === "PermissionDenied")

/** The other keys whose journals lie in one file with an earlier journal of `key`, and so keep its bytes. */
export const sharersOf = Effect.fnUntraced(function* (disk: Disk, key: string) {
  const folder = folderOf(key)
  const sharers: Array<string> = []
  for (const file of (yield* disk.names(folder)).filter(isJournal).map((name) => within(folder, name))) {
    const bytes = yield* Effect.catchIf(readWhole(disk, file), isForeign, () => Effect.succeed(undefined))
    const keys = bytes && versionOfJournal(bytes) === sharedVersion ? sharesIn(bytes, folder).map((it) => it.key) : []
    if (keys.includes(key)) sharers.push(...keys.filter((other) => other !== key && journalOf(other) === file))
  }
  return sharers
})
