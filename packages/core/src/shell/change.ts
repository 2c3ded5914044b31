/**
 * The one way through for every change: take the turn, decide on a view, commit against exactly its snapshot, and move
 * to the view that was committed. The commit proves that the view was current. Without one, the store is asked.
 */
import { catchAll, soleFailureOf } from "#effect"
import { type Caller, onBehalfOf } from "#effect/callers"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Predicate from "effect/Predicate"
import type * as Stream from "effect/Stream"
import { sameEntries, type View } from "../kernel/view/View.js"
import type { CommitPlan } from "../kernel/write/edits.js"
import { WriteBatch } from "../kernel/write/WriteBatch.js"
import type { WriteError } from "../RevlogError.js"
import { Conflict } from "../StoreError.js"
import { backOff } from "./backOff.js"
import type { HandleState, ReadContext } from "./HandleState.js"
import { LockReservation } from "./LockReservation.js"
import { commitEdits } from "./storeCalls.js"

/** A failure that says nothing of the revlog being changed, such as that of a copy's source. It is passed on as it is. */
export class Unrelated<E> {
  readonly _tag = "Unrelated"
  constructor(readonly error: E) {}
}

export const unrelated = <E>(error: E): Unrelated<E> => new Unrelated(error)

export type Bytes<E = never> = Stream.Stream<Uint8Array, WriteError | Unrelated<E>>

export interface Decision<A, E = never> {
  readonly result: A
  /** Absent if there is nothing to change. */
  readonly plan?: CommitPlan<Bytes<E>> | undefined
  /** Whether there is more to decide once the step has landed. */
  readonly isPartial?: boolean
  /** Whether having nothing to change would still be right if others had only added revisions. */
  readonly survivesAppends?: boolean
}

/** What a change decides on. */
export interface WriteContext extends ReadContext {
  /** A draft from here is discarded unless it lands. */
  readonly startBatch: (base: View, wholeLines?: boolean) => WriteBatch
}

export interface Change<A, E, R> {
  /** Whether to decide again when another writer got there first. If not, the change fails with `Conflict`. */
  readonly retries: boolean
  /** Whether to decide on a view that was just compared with all of the store's index. */
  readonly reloadsUncached?: boolean
  /** Called when the turn has come. Gives the callers that the change is for, if it is shared. */
  readonly onLocked?: () => ReadonlyArray<Caller>
  readonly decide: (context: WriteContext) => Effect.Effect<Decision<A, E>, WriteError | E | Unrelated<E>, R>
}

export interface Changed<A> {
  readonly result: A
  /** The bytes committed. */
  readonly bytes: number
}

/** After so many lost races in a row, a lease keeps the rivals waiting. A caller may not want to try again at all. */
const CONFLICTS_BEFORE_RESERVING = { retried: 2, reported: 3 }

const hasTag = (error: unknown, ...tags: Array<string>): boolean => tags.some((tag) => Predicate.isTagged(error, tag))

/** What was being read can only vanish if another writer cut the revlog. */
export const isLostRace = (error: unknown): boolean => hasTag(error, "Conflict", "StaleSnapshot")

/** Whether a commit that ended so may have landed, or has shown the view to be behind. */
const invalidatesView = (cause: Cause.Cause<unknown>): boolean => {
  const error = soleFailureOf(cause)
  return error === undefined || hasTag(error, "OutcomeUnknown", "EraseIncomplete", "Conflict")
}

class ChangeRunner<A, E, R> {
  bytes = 0
  /** Whether the store has shown the handle's view to be current since this began. */
  private isConfirmed = false
  private hasConflicted = false
  /** How long the last attempt took to decide. */
  private millis = 0

  constructor(
    private readonly state: HandleState,
    private readonly change: Change<A, E, R>
  ) {}

  run(): Effect.Effect<A, WriteError | E | Unrelated<E>, R> {
    const { state } = this
    return Effect.flatMap(
      Effect.suspend(() => (state.reservation ? state.reservation.useFor(this.attempt()) : this.attempt())),
      (decision) => {
        this.hasConflicted = !decision
        if (!decision) return this.afterConflict()
        state.conflicts = 0
        return decision.isPartial ? this.run() : Effect.succeed(decision.result)
      }
    )
  }

  /** A change that is not tried again here may be by its caller, and the lease is then there for that. */
  private afterConflict(): Effect.Effect<A, WriteError | E | Unrelated<E>, R> {
    const { state, change } = this
    const { lockControl } = state.store
    const { key } = state.settings
    const wait =
      ++state.conflicts >= CONFLICTS_BEFORE_RESERVING[change.retries ? "retried" : "reported"] && lockControl
        ? (state.reservation ??= new LockReservation()).take(lockControl, key, state.loadMillis + this.millis)
        : backOff(change.retries ? state.conflicts : 1)
    return Effect.flatMap(wait, () =>
      change.retries ? this.run() : Effect.flatMap(state.catchUp(), () => Effect.fail(new Conflict({ key })))
    )
  }

  /** Gives `undefined` if another writer got there first. */
  private attempt(): Effect.Effect<Decision<A, E> | undefined, WriteError | E | Unrelated<E>, R> {
    const { state, change } = this
    const { damage, exists } = state.context.view
    // What looked like damage may have been Mercurial at work.
    const isUnusable = state.needsReload || damage || !(exists || state.settings.create)
    const reloads = isUnusable || this.hasConflicted || change.reloadsUncached
    this.isConfirmed ||= Boolean(reloads)
    return Effect.flatMap(
      reloads ? state.catchUp(change.reloadsUncached ? "nothing" : undefined) : Effect.succeed(state.context),
      (context) => {
        const { view, snapshot, fetcher, externalTexts } = context
        const start = performance.now()
        let batch: WriteBatch | undefined
        const startBatch: WriteContext["startBatch"] = (base, wholeLines) => (batch = new WriteBatch(base, wholeLines))
        const landed = (): void => void (batch = undefined)
        return change.decide({ view, snapshot, fetcher, externalTexts, startBatch }).pipe(
          Effect.flatMap((decision) => {
            this.millis = performance.now() - start
            const isValid = decision.plan
              ? Effect.as(this.commit(context, decision.plan, landed), true)
              : this.confirm(context, decision.survivesAppends)
            return Effect.map(isValid, (isValid) => (isValid ? decision : undefined))
          }),
          Effect.onError(() => Effect.sync(() => batch?.discard())),
          catchAll((error) => {
            if (isLostRace(error)) return Effect.succeed(undefined)
            if (!hasTag(error, "CorruptRevlog", "Diverged", "CensoredRevision")) return Effect.fail(error)
            return Effect.flatMap(this.confirm(context), (isValid) =>
              isValid ? Effect.fail(error) : Effect.succeed(undefined)
            )
          })
        )
      }
    )
  }

  private commit({ snapshot }: ReadContext, { edits, next, erases }: CommitPlan<Bytes<E>>, landed: () => void) {
    const { state } = this
    const options = erases ? { erase: true } : undefined
    return Effect.onExit(commitEdits(state.store, snapshot, edits, options), (exit) =>
      Effect.sync(() => {
        if (Exit.isFailure(exit)) return void (state.needsReload ||= invalidatesView(exit.cause))
        landed()
        this.isConfirmed = true
        this.bytes += exit.value.bytes
        state.moveTo({ view: next, snapshot: exit.value.snapshot })
      })
    )
  }

  /** Whether what was decided on `context` holds for the store too. */
  private confirm({ view, snapshot }: ReadContext, survivesAppends = false): Effect.Effect<boolean, WriteError> {
    if (this.isConfirmed) return Effect.succeed(true)
    return Effect.map(this.state.catchUp(), (now) =>
      survivesAppends
        ? sameEntries(view, now.view) === view.totals.revisions
        : now.snapshot.version === snapshot.version && !now.view.damage
    )
  }
}

export const change = <A, E = never, R = never>(
  state: HandleState,
  change: Change<A, E, R>
): Effect.Effect<Changed<A>, WriteError | E, R> =>
  state.mutex.withLock(
    Effect.suspend(() => {
      const callers = change.onLocked?.() ?? []
      const runner = new ChangeRunner(state, change)
      return Effect.mapBoth(onBehalfOf(callers, runner.run()), {
        onSuccess: (result) => ({ result, bytes: runner.bytes }),
        onFailure: (error) => (error instanceof Unrelated ? error.error : error)
      })
    })
  )
