/** Stores changesets, under locks where there are any, and else through an intent. docs/commits.md has the reasons. */
import { fromResult, genWith, makeSemaphore, resultOf } from "#effect"
import * as Result from "#effect/Result"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Delivering } from "../adding/deliver.js"
import { type Desk, refreshDesk } from "../adding/Desk.js"
import { phaseRootsKey } from "../adding/lists.js"
import { once } from "../history/once.js"
import type { Reader, Reading } from "../history/Reader.js"
import { enact, enactDelivery } from "../intent/enact.js"
import { readIntent, type Stored, writeIntent } from "../intent/Intent.js"
import { clearIntent, settle } from "../intent/settle.js"
import { hasLocks, holdLocks, lockBookmarks } from "../journal/locks.js"
import { abandonedJournal, recover } from "../journal/recover.js"
import { transact } from "../journal/transact.js"
import type { EditConflict, InvalidChange, WriteRepositoryError } from "../RepositoryError.js"
import { Filelogs } from "../store/Filelogs.js"
import { isUnfinishedCopy } from "../store/inventory.js"
import { journalKey } from "../store/journal.js"
import { backOff, retryLost } from "../store/looping.js"
import { changelogName, manifestName, type RevlogName } from "../store/names.js"
import { keysOf } from "../store/revlogs.js"
import { together } from "../store/Store.js"
import type { Draft } from "./Draft.js"
import { draftBatch, type DraftedBatch, type KnownDrafts, type Outcomes } from "./draftBatch.js"
import type { Proposal } from "./Proposal.js"
import { refuseWrite } from "../adding/writable.js"

/** The proposals that are stored together. */
export interface Batch {
  /** Those that are still wanted. */
  readonly proposals: () => ReadonlyArray<Proposal>
  /** Runs `write` so that none of these can be withdrawn until it ends. Gives `undefined` if one has been. */
  readonly holding: <A, E>(
    proposals: ReadonlyArray<Proposal>,
    write: Effect.Effect<A, E>
  ) => Effect.Effect<A | undefined, E>
}

type StoringError = Exclude<WriteRepositoryError, InvalidChange>

type WritingError = WriteRepositoryError | EditConflict

export type Writing<A> = Effect.Effect<A, WritingError>

/** Outcomes that were right at the moment of a view stay right, whatever others have done since. */
const areVerdicts = ({ outcomes }: DraftedBatch): boolean =>
  [...outcomes.values()].every(
    (outcome) => Result.isSuccess(outcome) || ["EditConflict", "InvalidChange"].includes(Result.failureOf(outcome)._tag)
  )

/** What to make of history that was received, on one view. Without a `job` there is nothing to store. */
export interface Plan<A> {
  readonly result: A
  readonly job: Delivering | undefined
}

/** One change at a time: call its methods `inTurn`. */
export class Writer {
  /** Our last intent and the changelog's version after it, while nothing says that another writer has come since. */
  private lead: { readonly stored: Stored; readonly version: string } | undefined
  private drafts: KnownDrafts | undefined
  readonly inTurn: <A, E>(work: Effect.Effect<A, E>) => Effect.Effect<A, E> = makeSemaphore(1).withPermits(1)

  constructor(
    private readonly reader: Reader,
    readonly desk: Desk
  ) {}

  commit(batch: Batch): Writing<Outcomes> {
    return hasLocks(this.desk.store)
      ? Effect.scoped(Effect.gen(() => this.underLocks(batch)))
      : this.withoutLocks(batch, 0)
  }

  /** `plan` is made on the reader's outlook, again for each lost race. Once the write begins it is not interrupted. */
  deliver<A, E>(plan: Effect.Effect<Plan<A>, E>, movesBookmarks: boolean): Effect.Effect<A, E | StoringError> {
    const { desk } = this
    const { store } = desk
    const underLocks = genWith(this, function* () {
      if (movesBookmarks) yield* lockBookmarks(store)
      yield* this.lock()
      const { result, job } = yield* plan
      if (job) yield* Effect.uninterruptible(transact(desk, job))
      return result
    })
    const withoutLocks = genWith(this, function* () {
      this.lead = undefined
      for (let losses = 0; ; yield* backOff(++losses)) {
        const stored = yield* this.settle(losses > 0)
        const planned = yield* resultOf(plan)
        const job = Result.getOrUndefined(planned)?.job
        // A failure may be what another writer's half-stored commit looks like.
        const isOver = !job
          ? (yield* readIntent(store, stored)) === stored
          : (yield* this.hasKey(stored)) && (yield* Effect.uninterruptible(enactDelivery(desk, stored, job)))
        if (isOver) return (yield* fromResult(planned)).result
      }
    })
    return hasLocks(store) ? Effect.scoped(underLocks) : withoutLocks
  }

  /** Takes the locks, and catches up under them. */
  private *lock(): Effect.fn.Return<void, StoringError, Scope.Scope> {
    const { store } = this.desk
    yield* holdLocks(store)
    yield* clearIntent(store)
    let obstacle = yield* this.catchUp()
    if (obstacle === "Journal" && !(yield* recover(store))) obstacle = yield* this.catchUp()
    yield* this.refuse(obstacle)
  }

  private settle(isKeptWaiting: boolean): Effect.Effect<Stored, StoringError> {
    const refresh = Effect.flatMap(this.catchUp(), (obstacle) => this.refuse(obstacle))
    return Effect.flatMap(readIntent(this.desk.store), (stored) => settle(this.desk, stored, refresh, isKeptWaiting))
  }

  /** A copy that finds no intent takes it that nobody is committing, so whoever makes one looks for a copy again. */
  private hasKey({ intent }: Stored): Effect.Effect<boolean, StoringError> {
    const { store } = this.desk
    const make = Effect.flatMap(readIntent(store), (now) => (now.intent ? Effect.void : writeIntent(store, now)))
    return intent ? Effect.succeed(true) : Effect.as(retryLost(make), false)
  }

  private *underLocks(batch: Batch): Effect.fn.Return<Outcomes, WritingError, Scope.Scope> {
    const { reader, desk } = this
    yield* this.lock()
    for (;;) {
      const { draft, outcomes } = yield* draftBatch(reader, desk, batch.proposals(), this.drafts)
      if (draft.changesets.size === 0) return outcomes
      const write = Effect.flatMap(transact(desk, draft.toJob()), () => this.moveOn(draft))
      if ((yield* batch.holding([...outcomes.keys()], write)) !== undefined) return outcomes
    }
  }

  private withoutLocks(batch: Batch, losses: number): Writing<Outcomes> {
    // The first loss only shows that someone has committed since we did.
    return Effect.flatMap(
      Effect.gen(() => this.attempt(batch, losses > 1)),
      (ended) => {
        if (typeof ended !== "string") return Effect.succeed(ended)
        const count = ended === "Lost" ? losses + 1 : losses
        return Effect.flatMap(backOff(count), () => this.withoutLocks(batch, count))
      }
    )
  }

  /** Unless it gives outcomes, nothing of the batch is stored, and it must be tried again. */
  private *attempt(batch: Batch, isKeptWaiting: boolean): Effect.fn.Return<Outcomes | "Lost" | "Unsure", WritingError> {
    const { reader, desk } = this
    const { store } = desk
    // Winning the key will prove that no other writer has come between.
    const known = this.lead?.version === (yield* desk.changelog.log.info()).version ? this.lead?.stored : undefined
    this.lead = undefined
    const stored = known ?? (yield* this.settle(isKeptWaiting))
    const result = yield* resultOf(draftBatch(reader, desk, batch.proposals(), this.drafts))
    const drafted = Result.getOrUndefined(result)

    if (!drafted?.draft.changesets.size) {
      // Any other failure may be what another writer's half-stored commit looks like.
      const stands = !known && ((drafted && areVerdicts(drafted)) || (yield* readIntent(store, stored)) === stored)
      return stands ? (yield* fromResult(result)).outcomes : "Unsure"
    }
    if (!(yield* this.hasKey(stored))) return "Unsure"
    const { draft, outcomes } = drafted
    const enacted = yield* batch.holding([...outcomes.keys()], enact(desk, stored, draft.toJob(), draft.versions))
    if (typeof enacted !== "object") return enacted === "Landed" ? outcomes : (enacted ?? "Unsure")
    if (yield* this.moveOn(draft)) this.lead = { stored: enacted, version: (yield* desk.changelog.log.info()).version }
    return outcomes
  }

  /** Gives what keeps commits out, if anything does. */
  private catchUp(): Effect.Effect<"Journal" | "Copy" | undefined, StoringError> {
    const { reader, desk } = this
    const { store, files } = desk
    const looks = [refreshDesk(desk, reader.refresh), isUnfinishedCopy(store)] as const
    return Effect.map(Effect.all(looks, together(store)), ([, isCopying]) =>
      files.lastSeen(store.bytes, journalKey(store))?.bytes ? "Journal" : isCopying ? "Copy" : undefined
    )
  }

  private refuse(obstacle: "Journal" | "Copy" | undefined): Effect.Effect<void, StoringError> {
    const { store } = this.desk
    if (obstacle === "Copy")
      return Effect.fail(refuseWrite(store, "A copy to it is running, or was interrupted. Let one finish."))
    return obstacle ? Effect.fail(abandonedJournal(store)) : Effect.void
  }

  /** Spares the reader a look at the marks. Says whether the changelog is as the draft has left it. */
  private moveOn(draft: Draft): Effect.Effect<boolean> {
    const { store, changelog, files } = this.desk
    return Effect.flatMap(changelog.log.length, (length) => {
      const roots = files.lastSeen(store.bytes, phaseRootsKey(store))?.bytes
      if (length !== draft.nextRev) return Effect.succeed(false)
      this.drafts = { roots, nodes: new Set(draft.changesets.keys()) }
      return Effect.as(this.reader.moveOn(roots), true)
    })
  }
}

/** It writes through the reader's own handles, so that what it stores is seen at once. */
export const openWriter = (reader: Reader): Reading<Writer> => {
  const { store, files } = reader
  const opened = (name: RevlogName, log: Reader["changelog"]) => Effect.all({ log, keys: keysOf(store, name) })
  const handles = {
    changelog: opened(changelogName, reader.changelog),
    manifest: opened(manifestName, reader.manifest)
  }
  return once(
    Effect.map(
      Effect.all(handles, { concurrency: 2 }),
      (handles) => new Writer(reader, { ...handles, store, files, filelogs: new Filelogs(store) })
    )
  )
}
