/**
 * The path of every change: take the mutex, decide on a view, commit against exactly that view's snapshot, and move the
 * handle to the result. A successful commit proves that the view was current. A change with nothing to commit checks
 * the store's version instead.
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
import { commitEdits } from "./commitEdits.js"
import type { HandleState, ReadContext } from "./HandleState.js"
import { LockReservation } from "./LockReservation.js"

/**
 * Wraps a failure that is not about the revlog being changed, such as one of a copy's source, so that it causes no
 * retry.
 */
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
  /** Whether to decide again after this plan has been committed. */
  readonly isPartial?: boolean
  /** Whether "nothing to change" stays right if other writers have only appended. */
  readonly survivesAppends?: boolean
}

/** The snapshot that a change decides on. */
export interface WriteContext extends ReadContext {
  /** Starts a write batch, which is discarded unless it is committed. */
  readonly startBatch: (base: View, wholeLines?: boolean) => WriteBatch
}

export interface Change<A, E, R> {
  /** Whether to decide again when another writer got there first. If not, the change fails with `Conflict`. */
  readonly retries: boolean
  /** Whether to read the whole index again, uncached, before deciding. */
  readonly reloadsUncached?: boolean
  /** Called once the mutex is held. Returns the callers that share this change, if any. */
  readonly onLocked?: () => ReadonlyArray<Caller>
  readonly decide: (context: WriteContext) => Effect.Effect<Decision<A, E>, WriteError | E | Unrelated<E>, R>
}

export interface Changed<A> {
  readonly result: A
  /** The bytes committed. */
  readonly bytes: number
}

/**
 * After this many lost races in a row, the lock is reserved. The limit is higher if the caller retries, since it may
 * not.
 */
const CONFLICTS_BEFORE_RESERVING = { retried: 2, reported: 3 }

const hasTag = (error: unknown, ...tags: Array<string>): boolean => tags.some((tag) => Predicate.isTagged(error, tag))

/** A stale snapshot counts too, since only another writer's truncation causes one. */
export const isLostRace = (error: unknown): boolean => hasTag(error, "Conflict", "StaleSnapshot")

/** Whether a commit that failed with `cause` may have landed, or has shown that the view is outdated. */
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

  /**
   * Backs off or reserves the lock, and then retries or reports the conflict. The reservation also serves a caller's
   * own retry.
   */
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

  /** Decides and commits once. Gives `undefined` if another writer got there first. */
  private attempt(): Effect.Effect<Decision<A, E> | undefined, WriteError | E | Unrelated<E>, R> {
    const { state, change } = this
    const { damage, exists } = state.context.view
    // Apparent damage may have been a write by Mercurial in progress, so it is loaded again.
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

  /** Checks that the store still has the snapshot on which a decision was made. */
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
