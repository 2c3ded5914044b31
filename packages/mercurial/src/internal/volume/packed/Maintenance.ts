/** The writes of a packed volume that change no file: compaction, erasure and the deletion of packs. */
import { catchAll, genWith, sleep } from "#effect"
import { type CommitError, EraseIncomplete, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Collected } from "../../api.js"
import type { Removal } from "../packs/PackFolder.js"
import { randomId } from "../packs/packNames.js"
import { Upload } from "../packs/Upload.js"
import { type Checkpoint, writeBase } from "./checkpoint.js"
import { routine, thorough, type Thresholds } from "./compaction.js"
import type { Contention } from "./Contention.js"
import { Lease } from "./Lease.js"
import { lostPack, type PackedFiles } from "./PackedFiles.js"
import { storeState } from "./storeState.js"
import { sweep } from "./sweep.js"

/** An upload that has begun no pack for this long counts as abandoned. */
export const defaultGraceMillis = 3_600_000

/** The pause between two steps. It is longer than writers wait between polls of a lease, so that they get in. */
const pauseMillis = 300

export class Maintenance {
  constructor(
    private readonly files: PackedFiles,
    private readonly contention: Contention
  ) {}

  /** Deletes the packs that a checkpoint has retired. A later sweep finds any that cannot be deleted now. */
  tidy({ state, retired }: Checkpoint): Effect.Effect<void> {
    const isNewBase = state.recent === undefined
    return Effect.andThen(
      this.files.packs.folder.remove(retired),
      isNewBase && state.sequence > 0
        ? Effect.ignore(sweep(this.files, this.contention, defaultGraceMillis))
        : Effect.void
    )
  }

  gc(graceMillis: number): Effect.Effect<Collected, CommitError> {
    return genWith(this, function* () {
      const removed = yield* this.compact(thorough)
      const { sizes, failures, spared } = yield* sweep(this.files, this.contention, graceMillis)
      for (const failure of [...removed.failures.values(), ...failures.values()]) return yield* failure
      if (this.files.log.state.isErasing) yield* this.erase()
      const all = [...removed.sizes, ...sizes]
      return { deleted: all.length, deletedBytes: all.reduce((sum, size) => sum + size, 0), spared }
    })
  }

  /**
   * Finishes an erasure. It rewrites every pack from before the fence that has dead bytes, since nothing records whose
   * those were, and deletes all unlinked packs. The log is marked until that is done, so any writer can finish it.
   */
  erase(): Effect.Effect<void, EraseIncomplete> {
    const { log, packs } = this.files
    const incomplete = (remaining: ReadonlyArray<string>, cause: CommitError): EraseIncomplete =>
      cause._tag === "EraseIncomplete"
        ? cause
        : new EraseIncomplete({
            key: log.key,
            remaining,
            detail: cause instanceof StoreFailure ? cause.detail : cause.message,
            cause
          })
    const work = genWith(this, function* () {
      const { fence } = log.state
      yield* this.compact(routine)
      const { failures } = yield* sweep(this.files, this.contention, Infinity)
      for (const cause of failures.values()) return yield* incomplete([...failures.keys()], cause)
      // Clears the mark, unless a later erasure has begun. `erase` also removes what the store keeps of earlier logs.
      const finish = () =>
        log.write((it) => ({ ...it, lease: null, isErasing: it.isErasing && it.fence !== fence }), { erase: true })
      yield* this.underLease((lease) =>
        Effect.gen(function* () {
          do yield* lease.take
          while (!(yield* finish()))
        })
      )
    })
    return catchAll(work, (cause) => Effect.fail(incomplete([packs.folder.prefix], cause)))
  }

  private compact(thresholds: Thresholds): Effect.Effect<Removal, CommitError> {
    return genWith(this, function* () {
      const removed = { sizes: new Array<number>(), failures: new Map<string, CommitError>() }
      // No step copies what an earlier one has written, so the work ends.
      const written = new Set<string>()
      for (; ; yield* sleep(pauseMillis)) {
        const step = yield* this.underLease((lease) => this.compactOnce(lease, thresholds, written))
        if (!step) continue
        const { sizes, failures } = yield* this.files.packs.folder.remove(step.retired)
        removed.sizes.push(...sizes)
        for (const [key, failure] of failures) removed.failures.set(key, failure)
        if (!step.isPartial) return removed
      }
    })
  }

  /** Gives `undefined` if the lease has run out, and another writer has come first. */
  private compactOnce(
    lease: Lease,
    thresholds: Thresholds,
    written: Set<string>
  ): Effect.Effect<Checkpoint | undefined, CommitError> {
    return genWith(this, function* () {
      const { log, packs } = this.files
      yield* lease.take
      const { state } = log
      const upload = new Upload(packs, state.sequence)
      return yield* writeBase(this.files, upload, { ...state, contentId: randomId() }, thresholds, written).pipe(
        Effect.tap(() => Effect.sync(() => upload.unlinked.forEach((name) => written.add(name)))),
        Effect.flatMap((step) =>
          Effect.map(
            storeState(log, this.contention, state, step.state, { uploads: [upload], packs: new Set(upload.unlinked) }),
            (won) => (won ? step : undefined)
          )
        ),
        Effect.catchTag("StaleSnapshot", ({ key }) =>
          Effect.flatMap(log.refresh, () =>
            log.state.contentId === state.contentId ? Effect.fail(lostPack(key)) : Effect.succeed(undefined)
          )
        ),
        Effect.ensuring(upload.discard)
      )
    })
  }

  private underLease<A>(work: (lease: Lease) => Effect.Effect<A, CommitError>): Effect.Effect<A, CommitError> {
    const lease = new Lease(this.files.log, this.contention)
    return Effect.ensuring(work(lease), lease.release)
  }
}
