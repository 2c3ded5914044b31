/** Mercurial's record of an open transaction: how long files were before it, and where it saved those it replaces. */
import type { StoreError } from "@revlog/core"
import type * as Effect from "effect/Effect"
import { type Binary, toBinary, toBytes } from "../texts/binary.js"
import { exists } from "./plainFiles.js"
import type { Store } from "./Store.js"

export interface Journal {
  /** By name in the store. */
  readonly sizes: ReadonlyMap<Binary, number>
  /** By name in the store or in `.hg`, the backup beside it; empty if there was no such file. */
  readonly backups: ReadonlyMap<Binary, Binary>
}

export const journalKey = (store: Store): string => `${store.folder}journal`

export const backupFilesKey = (store: Store): string => `${journalKey(store)}.backupfiles`

/** The first line of a journal of ours: a file that is never there. The number is that of the format. */
export const ownJournalMark = "revlog-transaction-1"

export const isOwnJournal = ({ sizes }: Journal): boolean => sizes.keys().next().value === ownJournalMark

export const hasJournal = (store: Store): Effect.Effect<boolean, StoreError> => exists(store.bytes, journalKey(store))

const rowsOf = (bytes: Uint8Array | undefined): Array<Array<Binary>> =>
  (bytes ? toBinary(bytes) : "")
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split("\0"))

/** From the files `journal` and `journal.backupfiles`. */
export const parseJournal = (journal: Uint8Array, backupFiles: Uint8Array | undefined): Journal => ({
  sizes: new Map(rowsOf(journal).flatMap(([name, size = ""]) => (/^\d+$/.test(size) ? [[name!, Number(size)]] : []))),
  backups: new Map(rowsOf(backupFiles).flatMap(([, name, backup = ""]) => (name ? [[name, backup]] : [])))
})

export const formatJournal = (sizes: Journal["sizes"]): Uint8Array =>
  toBytes([...sizes].map(([name, size]) => `${name}\0${size}\n`).join(""))

/** Of files in the store, but for `outside`, which is in `.hg`. The first line is the format's version. */
export const formatBackupFiles = (backups: Journal["backups"], outside?: Binary): Uint8Array => {
  const rows = [...backups].map(([name, backup]) => [name === outside ? "plain" : "", name, backup, 0].join("\0"))
  return toBytes(["2", ...rows, ""].join("\n"))
}
