import { sleep } from "#effect"
import type { Entry } from "@revlog/core"
import { loadedOf } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type CopyRepositoryError, CorruptRepository, SourceChanged } from "../../RepositoryError.js"
import { changelogName } from "../format/names.js"
import { problemsOf } from "../format/Refs.js"
import { type Graph, graphOf } from "../history/Graph.js"
import { readRefs } from "../history/readRefs.js"
import { writerOf } from "../layout/RepositoryLayout.js"
import { entriesWithin, keysOf, type Opened, openKeys } from "../layout/revlogs.js"
import { retryStale } from "../store/retries.js"
import type { OpenTransaction, VolumeLayout } from "../volume/Volume.js"
import { readState, type RepositoryState } from "./RepositoryState.js"

/** A consistent snapshot of the source. Later commits are left for the next copy. */
export interface Source extends RepositoryState {
  readonly changelog: Opened
  readonly changesets: ReadonlyArray<Entry>
  /** The changelog's graph, which may have more changesets than those. */
  readonly graph: Graph
}

/**
 * An amend or a strip is several transactions under one lock, and between them changesets are missing. So a copy waits
 * a little for the lock to go. It cannot wait for ever, as a hook of that very command may be running it.
 */
const maxWaitMillis = 3000
const pauseMillis = 10
const maxLooks = 100

/** The changesets that were there before an open transaction. */
const committedOf = Effect.fnUntraced(function* ({ log, keys }: Opened, transaction: OpenTransaction | undefined) {
  const revlog = yield* loadedOf(log)
  const { files, docketSizes } = revlog.info
  const index = files[docketSizes ? 1 : 0]
  const size = index && transaction?.sizeBefore(changelogName + keys.endingOf(index.file))
  return size === undefined ? revlog.entries() : entriesWithin(revlog, size)
})

const readConsistently = Effect.fnUntraced(function* (layout: VolumeLayout) {
  const deadline = performance.now() + maxWaitMillis
  const mayWait = Effect.map(writerOf(layout), (writer) => writer !== undefined && performance.now() < deadline)
  const keys = yield* keysOf(layout, changelogName)
  for (let look = 0; look < maxLooks; look++) {
    while (yield* mayWait) yield* sleep(pauseMillis)
    const { refs, transaction, isCurrent } = yield* readRefs(layout)
    const changelog = { log: yield* retryStale(openKeys(layout, keys, { create: true })), keys }
    if (!(yield* isCurrent) || (yield* mayWait)) continue
    return { refs, changelog, changesets: yield* committedOf(changelog, transaction) }
  }
  return yield* new SourceChanged({ repository: layout.repository })
})

export const readSource: (layout: VolumeLayout) => Effect.Effect<Source, CopyRepositoryError, Scope.Scope> =
  Effect.fnUntraced(function* (layout: VolumeLayout) {
    const { refs, changelog, changesets } = yield* readConsistently(layout)
    for (const [file, detail] of problemsOf(refs))
      return yield* new CorruptRepository({ repository: layout.repository, file: layout.folder + file, detail })
    return { ...(yield* readState(layout, refs)), changelog, changesets, graph: yield* graphOf(changelog.log) }
  })

/** Fails if any of the changesets is no longer in its place. */
export const requireUnstripped: (source: Source) => Effect.Effect<void, CopyRepositoryError> = Effect.fnUntraced(
  function* ({ layout, changelog: { log }, changesets, graph }: Source) {
    yield* log.refresh()
    if (graph.sharedLength(yield* graphOf(log)) < changesets.length)
      return yield* new SourceChanged({ repository: layout.repository })
  }
)
