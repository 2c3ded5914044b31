import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Removal } from "../packs/PackFolder.js"
import { idleSince, parsePackName } from "../packs/packNames.js"
import { packsOf } from "./compaction.js"
import type { Contention } from "./Contention.js"
import type { PackedFiles } from "./PackedFiles.js"
import type { State } from "./State.js"

export interface Swept extends Removal {
  /** How many unlinked packs may still belong to a writer. */
  readonly spared: number
}

const epochOf = (name: string): number => parsePackName(name)!.epoch

/**
 * Deletes the packs that the log does not refer to, and that the fence keeps from being linked. It first moves the fence
 * past the uploads that have been idle for `graceMillis`, as far as that stops no other.
 */
export const sweep = Effect.fnUntraced(function* (
  files: PackedFiles,
  contention: Contention,
  graceMillis: number
): Effect.fn.Return<Swept, CommitError> {
  const { log, packs, tables } = files
  const listed = yield* packs.folder.list()
  // The packs may be those of a new volume, if this one has been removed.
  yield* log.refresh
  const findUnlinked = files.onLatest((state) =>
    Effect.map(tables.under(state, ""), (table) => {
      const needed = packsOf(state, table)
      return { fence: state.fence, unlinked: listed.filter((name) => !needed.has(name)) }
    })
  )

  let { fence, unlinked } = yield* findUnlinked
  const open = unlinked.filter((name) => epochOf(name) >= fence)
  const idle = idleSince(open, Date.now() - graceMillis)
  const firstBusy = Math.min(...open.filter((name) => !idle.has(name)).map(epochOf))
  const wanted = Math.max(fence, ...[...idle].map((name) => epochOf(name) + 1).filter((it) => it <= firstBusy))
  const raise = (state: State): State | undefined =>
    contention.isLeased || state.fence >= wanted || wanted > state.sequence + 1
      ? undefined
      : { ...state, fence: wanted }
  if (wanted > fence && (yield* log.write(raise))) ({ fence, unlinked } = yield* findUnlinked)

  const garbage = unlinked.filter((name) => epochOf(name) < fence)
  return { ...(yield* packs.folder.remove(garbage)), spared: unlinked.length - garbage.length }
})
