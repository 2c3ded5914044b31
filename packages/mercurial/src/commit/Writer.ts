/** Stores changesets, under locks where there are any, and else through an intent. docs/commits.md has the reasons. */
import { fromResult, genWith, resultOf } from "#effect"
import * as Result from "#effect/Result"
import * as Effect from "effect/Effect"
import { type Desk, refreshDesk } from "../adding/Desk.js"
import { phaseRootsKey } from "../adding/lists.js"
import type { Reader } from "../history/Reader.js"
import { enact } from "../intent/enact.js"
import { readIntent, type Stored, writeIntent } from "../intent/Intent.js"
import { clearIntent, settle } from "../intent/settle.js"
import { hasLocks, holdLocks } from "../journal/locks.js"
import { abandonedJournal, recover } from "../journal/recover.js"
import { transact } from "../journal/transact.js"
import type { EditConflict, WriteRepositoryError } from "../RepositoryError.js"
import { isUnfinishedCopy } from "../store/inventory.js"
import { journalKey } from "../store/journal.js"
import { backOff, retryLost } from "../store/looping.js"
import { together } from "../store/Store.js"
import type { Draft } from "./Draft.js"
import { draftBatch, type DraftedBatch, type KnownDrafts, type Outcomes } from "./draftBatch.js"
import type { Proposal } from "./Proposal.js"
import { refuseWrite } from "./writable.js"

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

export type Writing<A> = Effect.Effect<A, WriteRepositoryError | EditConflict>

/** Outcomes that were right at the moment of a view stay right, whatever others have done since. */
const areVerdicts = ({ outcomes }: DraftedBatch): boolean =>
  [...outcomes.values()].every(
    (outcome) => Result.isSuccess(outcome) || ["EditConflict", "InvalidChange"].includes(Result.failureOf(outcome)._tag)
  )

/** One batch at a time. */
export class Writer {
  /** Our last intent and the changelog's version after it, while nothing says that another writer has come since. */
  private lead: { readonly stored: Stored; readonly version: string } | undefined
  private drafts: KnownDrafts | undefined

  constructor(
    private readonly reader: Reader,
    private readonly desk: Desk
  ) {}

  commit(batch: Batch): Writing<Outcomes> {
    return hasLocks(this.desk.store) ? this.underLocks(batch) : this.withoutLocks(batch, 0)
  }

  private underLocks(batch: Batch): Writing<Outcomes> {
    return genWith(this, function* () {
      const { reader, desk } = this
      const { store } = desk
      yield* holdLocks(store)
      yield* clearIntent(store)
      let obstacle = yield* this.catchUp()
      if (obstacle === "Journal" && !(yield* recover(store))) obstacle = yield* this.catchUp()
      yield* this.refuse(obstacle)
      for (;;) {
        const { draft, outcomes } = yield* draftBatch(reader, desk, batch.proposals(), this.drafts)
        if (draft.changesets.size === 0) return outcomes
        const write = Effect.flatMap(transact(desk, draft.toJob()), () => this.moveOn(draft))
        if ((yield* batch.holding([...outcomes.keys()], write)) !== undefined) return outcomes
      }
    }).pipe(Effect.scoped)
  }

  private withoutLocks(batch: Batch, losses: number): Writing<Outcomes> {
    // The first loss only shows that someone has committed since we did.
    return Effect.flatMap(this.attempt(batch, losses > 1), (ended) => {
      if (typeof ended !== "string") return Effect.succeed(ended)
      const count = ended === "Lost" ? losses + 1 : losses
      return Effect.flatMap(backOff(count), () => this.withoutLocks(batch, count))
    })
  }

  /** Unless it gives outcomes, nothing of the batch is stored, and it must be tried again. */
  private attempt(batch: Batch, isKeptWaiting: boolean): Writing<Outcomes | "Lost" | "Unsure"> {
    return genWith(this, function* () {
      const { reader, desk } = this
      const { store } = desk
      // Winning the key will prove that no other writer has come between.
      const known = this.lead?.version === (yield* desk.changelog.log.info()).version ? this.lead?.stored : undefined
      this.lead = undefined
      const refresh = Effect.flatMap(this.catchUp(), (obstacle) => this.refuse(obstacle))
      const stored = known ?? (yield* settle(desk, yield* readIntent(store), refresh, isKeptWaiting))
      const result = yield* resultOf(draftBatch(reader, desk, batch.proposals(), this.drafts))
      const drafted = Result.getOrUndefined(result)

      if (!drafted?.draft.changesets.size) {
        // Any other failure may be what another writer's half-stored commit looks like.
        const stands = !known && ((drafted && areVerdicts(drafted)) || (yield* readIntent(store, stored)) === stored)
        return stands ? (yield* fromResult(result)).outcomes : "Unsure"
      }
      if (!stored.intent) {
        // A copy that finds no intent takes it that nobody is committing, so whoever makes one looks for a copy again.
        yield* retryLost(
          Effect.flatMap(readIntent(store), (now) => (now.intent ? Effect.void : writeIntent(store, now)))
        )
        return "Unsure"
      }
      const { draft, outcomes } = drafted
      const enacted = yield* batch.holding([...outcomes.keys()], enact(desk, stored, draft.toJob(), draft.versions))
      if (typeof enacted !== "object") return enacted === "Landed" ? outcomes : (enacted ?? "Unsure")
      if (yield* this.moveOn(draft))
        this.lead = { stored: enacted, version: (yield* desk.changelog.log.info()).version }
      return outcomes
    })
  }

  /** Gives what keeps commits out, if anything does. */
  private catchUp(): Writing<"Journal" | "Copy" | undefined> {
    const { reader, desk } = this
    const { store, files } = desk
    const looks = [refreshDesk(desk, reader.refresh), isUnfinishedCopy(store)] as const
    return Effect.map(Effect.all(looks, together(store)), ([, isCopying]) =>
      files.lastSeen(store.bytes, journalKey(store))?.bytes ? "Journal" : isCopying ? "Copy" : undefined
    )
  }

  private refuse(obstacle: "Journal" | "Copy" | undefined): Writing<void> {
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
