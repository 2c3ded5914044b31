import { sleep } from "#effect"
import type { Entry } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type CopyRepositoryError, CorruptRepository, SourceChanged } from "../../RepositoryError.js"
import { changelogName } from "../format/names.js"
import { flawsOf } from "../format/Refs.js"
import { readMarks } from "../history/readRefs.js"
import { writerOf } from "../layout/RepositoryLayout.js"
import {
  entriesOf,
  entriesWithin,
  haveSameNode,
  keysOf,
  type Opened,
  openKeys,
  sharedLength
} from "../layout/revlogs.js"
import { retryStale } from "../store/loops.js"
import type { OpenTransaction, Storage } from "../volume/Volume.js"
import { readSide, type Side } from "./RepositoryState.js"

/** The source at one moment. What is committed to it later is left for the next copy. */
export interface Source extends Side {
  readonly changelog: Opened
  readonly changesets: ReadonlyArray<Entry>
}

/**
 * An amend or a strip is several transactions under one lock, and between them changesets are missing. So a copy waits
 * a little for the lock to go. It cannot wait for ever, as a hook of that very command may be running it.
 */
const patienceMillis = 3000
const pauseMillis = 10
const maxLooks = 100

/** The changesets that were there before an open transaction. */
const committedOf = Effect.fnUntraced(function* ({ log, keys }: Opened, transaction: OpenTransaction | undefined) {
  const { files, docketSizes } = yield* log.info()
  const index = files[docketSizes ? 1 : 0]
  const size = index && transaction?.sizeBefore(changelogName + keys.endingOf(index.file))
  return yield* size === undefined ? entriesOf(log) : entriesWithin(log, size)
})

const readMoment = Effect.fnUntraced(function* (store: Storage) {
  const deadline = performance.now() + patienceMillis
  const mayWait = Effect.map(writerOf(store), (writer) => writer !== undefined && performance.now() < deadline)
  const keys = yield* keysOf(store, changelogName)
  for (let look = 0; look < maxLooks; look++) {
    while (yield* mayWait) yield* sleep(pauseMillis)
    const { marks, transaction, isCurrent } = yield* readMarks(store)
    const changelog = { log: yield* retryStale(openKeys(store, keys, { create: true })), keys }
    if (!(yield* isCurrent) || (yield* mayWait)) continue
    return { marks, changelog, changesets: yield* committedOf(changelog, transaction) }
  }
  return yield* new SourceChanged({ repository: store.repository })
})

export const readSource: (store: Storage) => Effect.Effect<Source, CopyRepositoryError, Scope.Scope> =
  Effect.fnUntraced(function* (store: Storage) {
    const { marks, changelog, changesets } = yield* readMoment(store)
    for (const [file, detail] of flawsOf(marks))
      return yield* new CorruptRepository({ repository: store.repository, file: store.folder + file, detail })
    return { ...(yield* readSide(store, marks)), changelog, changesets }
  })

/** Fails if any of the changesets is no longer in its place. */
export const requireUnstripped: (source: Source) => Effect.Effect<void, CopyRepositoryError> = Effect.fnUntraced(
  function* ({ store, changelog: { log }, changesets }: Source) {
    yield* log.refresh()
    if (sharedLength(changesets, yield* entriesOf(log), haveSameNode) < changesets.length)
      return yield* new SourceChanged({ repository: store.repository })
  }
)
