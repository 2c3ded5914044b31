/** What a transaction of ours has appended is no history yet, and after a loss of power may be any bytes at all. */
import * as Result from "#effect/Result"
import type { ReadError, Revlog, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { hasLocks } from "../journal/locks.js"
import { isOwnJournal, journalKey, parseJournal } from "../store/journal.js"
import { changelogName, type RevlogName } from "../store/names.js"
import { readFile } from "../store/plainFiles.js"
import { entriesOf, type Opened } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"

/** The size that a revlog's index had before the transaction, if that adds to it. */
export type SizeBefore = (name: RevlogName) => number | undefined

const entrySize = 64

/** Of a transaction whose changesets `changelog` does not have. */
export const sizesBefore: (
  store: Store,
  changelog: Result.Result<Opened, ReadError>
) => Effect.Effect<SizeBefore, StoreError> = Effect.fnUntraced(function* (
  store: Store,
  changelog: Result.Result<Opened, ReadError>
) {
  const bytes = hasLocks(store) ? yield* readFile(store.bytes, journalKey(store)) : undefined
  const journal = bytes && parseJournal(bytes, undefined)
  if (!journal || !isOwnJournal(journal)) return () => undefined
  const { files = [] } = Result.isSuccess(changelog) ? yield* Result.successOf(changelog).log.info() : {}
  const hasLanded = files.some(({ size }, at) => size > (journal.sizes.get(`${changelogName}.${"id"[at]}`) ?? Infinity))
  return (name: RevlogName) => (hasLanded ? undefined : journal.sizes.get(`${name}.i`))
})

/** How many revisions lie in the first `size` bytes of the index. */
export const revisionsWithin = (log: Revlog.Revlog, size: number): Effect.Effect<number> =>
  Effect.zipWith(log.info(), entriesOf(log), ({ inline }, entries) => {
    let end = 0
    return entries.filter(({ chunkLength }) => (end += entrySize + (inline ? Math.max(0, chunkLength) : 0)) <= size)
      .length
  })
