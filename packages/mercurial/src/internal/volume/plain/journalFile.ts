/** Mercurial's record of an open transaction: how long files were before it, and where it saved those that it replaces. */
import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type ByteString, toBytes, toByteString, toUnicode } from "../../format/ByteString.js"
import type { RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { keyOf } from "../../layout/revlogs.js"
import { openFile, readFile } from "../../store/plainFiles.js"

/** A file by its name in the store, or by its path from `.hg` if it is `isPlain`. */
export interface Located {
  readonly name: ByteString
  readonly isPlain: boolean
}

export interface Backup extends Located {
  /** In the same place as `name`. Empty if there was no such file. */
  readonly backup: ByteString
}

export interface Journal {
  readonly writer: "Mercurial" | "Commit" | "Copy"
  /** By name in the store. */
  readonly sizes: ReadonlyMap<ByteString, number>
  readonly backups: ReadonlyArray<Backup>
}

export const journalKey = (layout: RepositoryLayout): string => `${layout.folder}journal`

export const backupListKey = (layout: RepositoryLayout): string => `${journalKey(layout)}.backupfiles`

export const backupStart = "journal.backup.revlog-"

/** The first line of a journal of ours names a file that is never there. The number is that of the format. */
export const firstLines = { Commit: "revlog-transaction-1", Copy: "revlog-transaction-2" } as const

export const locatedKey = (layout: RepositoryLayout, { name, isPlain }: Located): string =>
  isPlain ? layout.owner.folder + (toUnicode(name) ?? name) : keyOf(layout, name)

export const backupKey = (layout: RepositoryLayout, { backup, isPlain }: Backup): string =>
  locatedKey(layout, { name: backup, isPlain })

const rowsOf = (bytes: Uint8Array | undefined): Array<Array<ByteString>> =>
  (bytes ? toByteString(bytes) : "")
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split("\0"))

export const parseBackups = (list: Uint8Array | undefined): Array<Backup> =>
  rowsOf(list).flatMap(([place, name, backup = ""]) => (name ? [{ name, backup, isPlain: place === "plain" }] : []))

export const readJournal = Effect.fnUntraced(function* (
  layout: RepositoryLayout
): Effect.fn.Return<(Journal & { readonly version: string }) | undefined, StoreError> {
  const { bytes, snapshot } = yield* openFile(layout.store, journalKey(layout))
  if (!bytes) return undefined
  const rows = rowsOf(bytes)
  const writer = (["Commit", "Copy"] as const).find((it) => firstLines[it] === rows[0]?.[0])
  const sizes = rows.slice(writer ? 1 : 0).filter(([, size = ""]) => /^\d+$/.test(size))
  return {
    writer: writer ?? "Mercurial",
    sizes: new Map(sizes.map(([name, size]) => [name!, Number(size)])),
    backups: parseBackups(yield* readFile(layout.store, backupListKey(layout))),
    version: snapshot.version
  }
})

export const formatSizes = (sizes: Iterable<readonly [ByteString, number]>): Uint8Array =>
  toBytes([...sizes].map(([name, size]) => `${name}\0${size}\n`).join(""))

/** The first line of the list is the version of its format. */
export const formatBackups = (backups: ReadonlyArray<Backup>): Uint8Array =>
  toBytes(
    `2\n${backups.map(({ name, backup, isPlain }) => `${isPlain ? "plain" : ""}\0${name}\0${backup}\x000\n`).join("")}`
  )
