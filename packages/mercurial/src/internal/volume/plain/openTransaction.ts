import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import { markersFile } from "../../format/markers.js"
import { changelogName } from "../../format/names.js"
import { phaseRootsFile } from "../../format/phases.js"
import type { RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { type PlainFile, readFile } from "../../store/plainFiles.js"
import type { OpenTransaction } from "../Volume.js"
import { backupKey, type Journal, journalKey, locatedKey, readJournal } from "./journalFile.js"
import { hasLanded } from "./recover.js"

const fileBefore = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  { writer, sizes, backups }: Journal,
  { snapshot: { key }, bytes }: PlainFile
): Effect.fn.Return<Uint8Array | undefined, StoreError> {
  const backup = backups.find((it) => locatedKey(layout, it) === key && /^[\w.-]*$/.test(it.backup))
  if (!backup) {
    const size = key === layout.folder + markersFile ? sizes.get(markersFile) : undefined
    return size === 0 ? undefined : bytes?.subarray(0, size)
  }
  const before =
    backup.backup === "" ? undefined : ((yield* readFile(layout.store, backupKey(layout, backup))) ?? bytes)
  // A copy shows its changesets before it ends, and the secret ones must not pass for public meanwhile.
  const isShowing = writer === "Copy" && key === layout.folder + phaseRootsFile
  return isShowing && before && bytes && before.at(-1) === 10
    ? concatUint8Arrays([before, bytes])
    : isShowing
      ? (bytes ?? before)
      : before
})

/** What Mercurial's journal says, if there is one. */
export const readOpenTransaction = Effect.fnUntraced(function* (
  layout: RepositoryLayout
): Effect.fn.Return<OpenTransaction | undefined, StoreError> {
  const journal = yield* readJournal(layout)
  if (!journal) return undefined
  const isLanded = yield* hasLanded(layout, journal)
  // Once a copy has cut or replaced the changelog, the sizes from before belong to no state that readers see.
  const isRewriting = journal.writer === "Copy" && journal.backups.some(({ name }) => name.startsWith(changelogName))
  return {
    writer: journal.writer,
    key: journalKey(layout),
    version: journal.version,
    hasLanded: isLanded,
    sizeBefore: (name) => (isLanded || isRewriting ? undefined : journal.sizes.get(name)),
    committed: (file) => (isLanded ? Effect.succeed(file.bytes) : fileBefore(layout, journal, file))
  }
})
