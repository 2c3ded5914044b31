import { sleep } from "#effect"
import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import { markersFile } from "../../format/markers.js"
import { changelogName } from "../../format/names.js"
import { phaseRootsFile } from "../../format/phases.js"
import { isRepository, type RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { type PlainFile, readFile } from "../../store/plainFiles.js"
import { removedError } from "../removed.js"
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

/** Once a copy or a strip has cut or replaced the changelog, the sizes from before belong to no state that readers see. */
const isRewriting = ({ writer, backups }: Journal): boolean =>
  writer === "Copy" && backups.some(({ name }) => name.startsWith(changelogName))

/** What Mercurial's journal says, if there is one. */
export const readOpenTransaction = Effect.fnUntraced(function* (
  layout: RepositoryLayout
): Effect.fn.Return<OpenTransaction | undefined, StoreError> {
  const journal = yield* readJournal(layout)
  if (!journal) return undefined
  const isLanded = yield* hasLanded(layout, journal)
  return {
    writer: journal.writer,
    key: journalKey(layout),
    version: journal.version,
    hasLanded: isLanded,
    sizeBefore: (name) => (isLanded || isRewriting(journal) ? undefined : journal.sizes.get(name)),
    committed: (file) => (isLanded ? Effect.succeed(file.bytes) : fileBefore(layout, journal, file))
  }
})

/** A holder in another container may be dead without anyone knowing, so a reader does not wait for ever. */
const maxWaitMillis = 60_000

/** Waits while a live writer is rewriting history. */
export const awaitRewrite = Effect.fnUntraced(function* (layout: RepositoryLayout): Effect.fn.Return<void, StoreError> {
  for (let waited = 0, pause = 2; waited < maxWaitMillis; waited += pause, pause = Math.min(2 * pause, 200)) {
    const journal = yield* readJournal(layout)
    if (!journal || !isRewriting(journal) || !layout.lockHolder || !(yield* layout.lockHolder(`${layout.folder}lock`)))
      break
    yield* sleep(pause)
  }
  if (!(yield* isRepository(layout.owner))) return yield* removedError(layout.owner.folder)
})
