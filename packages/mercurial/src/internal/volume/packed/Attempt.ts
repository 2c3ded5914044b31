import { genWith } from "#effect"
import { type CommitError, Conflict, type Snapshot, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Patch } from "../packs/Content.js"
import { sizes } from "../packs/sizes.js"
import type { Spool } from "../packs/Spool.js"
import { Upload } from "../packs/Upload.js"
import { applyChanges } from "./applyChanges.js"
import { type Checkpoint, writeBase, writeRecent } from "./checkpoint.js"
import { isBaseDue, pendingSize, routine } from "./compaction.js"
import type { Contention } from "./Contention.js"
import type { Lease } from "./Lease.js"
import type { PackedFiles } from "./PackedFiles.js"
import type { State } from "./State.js"
import { storeState } from "./storeState.js"

export interface Landed {
  readonly version: string

  readonly checkpoint: Checkpoint | undefined
  readonly erases: boolean
}

/** One try at a transaction, on one state of the log. */
export class Attempt {
  readonly changes: Spool

  readonly start: State
  private readonly checkpointUpload: Upload

  constructor(
    private readonly files: PackedFiles,
    private readonly contention: Contention,
    private readonly lease: Lease,
    readonly spool: Spool | undefined
  ) {
    this.start = files.log.state
    const beforeWrite = (size: number) => (size >= sizes.leasedPack ? this.takeLease() : Effect.void)
    this.changes = files.spoolOn(new Upload(files.packs, this.start.sequence, beforeWrite))
    this.checkpointUpload = new Upload(files.packs, this.start.sequence)
  }

  /** Whether the files have changed since it began, as far as is known. */
  get isOvertaken(): boolean {
    return this.files.log.state.contentId !== this.start.contentId
  }

  readonly discard: Effect.Effect<void> = Effect.suspend(() =>
    Effect.andThen(this.changes.upload.discard, this.checkpointUpload.discard)
  )

  /** The key as this attempt has it, if that is still at the version of `snapshot`. */
  current({ key, version }: Snapshot): Effect.Effect<Snapshot | undefined, CommitError> {
    return Effect.map(this.changes.store.open(key), (now) => (now.version === version ? now : undefined))
  }

  adopt(key: string, patches: ReadonlyArray<Patch>): Effect.Effect<Snapshot | undefined, CommitError> {
    const change = this.spool!.patched(key, patches)
    return Effect.flatMap(this.current(change.base), (base) => {
      if (!base || this.changes.changes.has(key)) return Effect.succeed(undefined)
      this.changes.changes.set(key, { ...change, base })
      return this.changes.snapshotOf(key)!
    })
  }

  /** Gives `undefined` if another writer came first. The log takes up to `logSize` bytes before a checkpoint is due. */
  commit(logSize: number): Effect.Effect<Landed | undefined, CommitError> {
    return genWith(this, function* () {
      const { files, start, changes, spool } = this
      yield* changes.upload.flush(["nested", "topLevel"])
      const { state, linked } = yield* applyChanges(files, start, changes.changes)
      const isFull = pendingSize(state, files.tables.isTopLevel) > logSize
      const checkpoint = isFull || isBaseDue(state) ? yield* this.checkpoint(state, linked) : undefined

      const isOfAnother = (spool?.upload.volumeId ?? start.id) !== start.id
      if (isOfAnother || spool?.upload.isFenced(files.log.state.fence, linked))
        return yield* new Conflict({ key: files.log.key })
      const uploads = [changes.upload, this.checkpointUpload, ...(spool ? [spool.upload] : [])]
      const packs = new Set([...linked, ...(checkpoint ? this.checkpointUpload.unlinked : [])])
      const erases = [...changes.changes.values()].some(({ options }) => options.erase)
      const next = checkpoint?.state ?? state
      const write = storeState(files.log, this.contention, start, next, { uploads, packs, erases })
      return (yield* this.contention.beside(write)) ? { version: next.contentId, checkpoint, erases } : undefined
    })
  }

  private checkpoint(state: State, linked: ReadonlySet<string>): Effect.Effect<Checkpoint | undefined, CommitError> {
    const { files, checkpointUpload: upload } = this
    const newBase = Effect.andThen(
      this.takeLease(),
      Effect.suspend(() => writeBase(files, upload, state, routine, linked))
    )
    return (isBaseDue(state) ? Effect.succeed(undefined) : writeRecent(files, upload, state)).pipe(
      Effect.flatMap((recent) => (recent ? Effect.succeed(recent) : newBase)),
      // A lost pack must not block the write that mends it. If the pack was only retired, this attempt has lost the
      // race anyway.
      Effect.catchIf(
        (error) => error._tag === "StaleSnapshot" || (error._tag === "StoreFailure" && error.reason === "Damaged"),
        () => Effect.succeed(undefined)
      )
    )
  }

  /** Takes the lease. Its failure only stops the work: an overtaken attempt is run again, whatever it failed with. */
  private takeLease(): Effect.Effect<void, CommitError> {
    return Effect.flatMap(this.lease.take, () =>
      this.isOvertaken
        ? Effect.fail(
            new StoreFailure({ key: this.files.log.key, reason: "Refused", detail: "Another writer came first." })
          )
        : Effect.void
    )
  }
}
