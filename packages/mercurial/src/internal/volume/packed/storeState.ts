import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Upload } from "../packs/Upload.js"
import type { Contention } from "./Contention.js"
import type { Log } from "./Log.js"
import type { State } from "./State.js"

export interface Linking {
  /** The packs that the state is the first to refer to, and where they came from. */
  readonly packs: ReadonlySet<string>
  readonly uploads: ReadonlyArray<Upload>
  /** Fences all other uploads, which may hold the erased bytes. */
  readonly erases?: boolean
}

/** The commit point. Stores the files of the new state if the log still has those of `before`, and no pack is fenced. */
export const storeState = (
  log: Log,
  contention: Contention,
  before: State,
  { contentId, table, recent, base, sinceBase }: State,
  { packs, uploads, erases }: Linking
): Effect.Effect<boolean, CommitError> => {
  const change = (now: State): State | undefined => {
    const isFenced = uploads.some((upload) => upload.isFenced(now.fence, packs))
    if (now.contentId !== before.contentId || isFenced || contention.isLeased) return undefined
    const erasure = erases && { fence: now.sequence + 1, isErasing: true }
    return { ...now, contentId, table, recent, base, sinceBase, lease: null, ...erasure }
  }
  // Packs that may have been linked must not be deleted by their uploader.
  const keepPacks = Effect.sync(() => uploads.forEach(({ unlinked }) => packs.forEach((name) => unlinked.delete(name))))
  return log.write(change).pipe(
    Effect.tap((won) => (won ? keepPacks : Effect.void)),
    Effect.tapError(({ _tag }) => (_tag === "OutcomeUnknown" ? keepPacks : Effect.void)),
    Effect.uninterruptible
  )
}
