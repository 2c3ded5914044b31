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
import { Draft } from "../kernel/write/Draft.js"
import type { Step } from "../kernel/write/edits.js"
import type { WriteError } from "../RevlogError.js"
import { Conflict } from "../StoreError.js"
import { backOff } from "./backOff.js"
import type { HandleState, Moment } from "./HandleState.js"
import { Lease } from "./Lease.js"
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
  readonly step?: Step<Bytes<E>> | undefined
  /** Whether there is more to decide once the step has landed. */
  readonly isPartial?: boolean
  /** Whether having nothing to change would still be right if others had only added revisions. */
  readonly survivesAppends?: boolean
}

/** What a change decides on. */
export interface Basis extends Moment {
  /** A draft from here is discarded unless it lands. */
  readonly startDraft: (base: View, wholeLines?: boolean) => Draft
}

export interface Change<A, E, R> {
  /** Whether to decide again when another writer got there first. If not, the change fails with `Conflict`. */
  readonly retries: boolean
  /** Whether to decide on a view that was just compared with all of the store's index. */
  readonly distrustsMemory?: boolean
  /** Called when the turn has come. Gives the callers that the change is for, if it is shared. */
  readonly onTurn?: () => ReadonlyArray<Caller>
  readonly decide: (basis: Basis) => Effect.Effect<Decision<A, E>, WriteError | E | Unrelated<E>, R>
}

export interface Changed<A> {
  readonly result: A
  /** The bytes committed. */
  readonly bytes: number
}

/** After so many lost races in a row, a lease keeps the rivals waiting. A caller may not want to try again at all. */
const LOSSES_BEFORE_LEASE = { retried: 2, reported: 3 }

const hasTag = (error: unknown, ...tags: Array<string>): boolean => tags.some((tag) => Predicate.isTagged(error, tag))

/** What was being read can only vanish if another writer cut the revlog. */
export const isLostRace = (error: unknown): boolean => hasTag(error, "Conflict", "StaleSnapshot")

/** Whether a commit that ended so may have landed, or has shown the view to be behind. */
const voids = (cause: Cause.Cause<unknown>): boolean => {
  const error = soleFailureOf(cause)
  return error === undefined || hasTag(error, "OutcomeUnknown", "EraseIncomplete", "Conflict")
}

class Changing<A, E, R> {
  bytes = 0
  /** Whether the store has shown the handle's view to be current since this began. */
  private isConfirmed = false
  private hasLost = false
  /** How long the last attempt took to decide. */
  private millis = 0

  constructor(
    private readonly state: HandleState,
    private readonly change: Change<A, E, R>
  ) {}

  run(): Effect.Effect<A, WriteError | E | Unrelated<E>, R> {
    const { state } = this
    return Effect.flatMap(
      Effect.suspend(() => (state.lease ? state.lease.spendOn(this.attempt()) : this.attempt())),
      (decision) => {
        this.hasLost = !decision
        if (!decision) return this.afterLoss()
        state.losses = 0
        return decision.isPartial ? this.run() : Effect.succeed(decision.result)
      }
    )
  }

  /** A change that is not tried again here may be by its caller, and the lease is then there for that. */
  private afterLoss(): Effect.Effect<A, WriteError | E | Unrelated<E>, R> {
    const { state, change } = this
    const { lockControl } = state.store
    const { key } = state.settings
    const wait =
      ++state.losses >= LOSSES_BEFORE_LEASE[change.retries ? "retried" : "reported"] && lockControl
        ? (state.lease ??= new Lease()).take(lockControl, key, state.loadMillis + this.millis)
        : backOff(change.retries ? state.losses : 1)
    return Effect.flatMap(wait, () =>
      change.retries ? this.run() : Effect.flatMap(state.catchUp(), () => Effect.fail(new Conflict({ key })))
    )
  }

  /** Gives `undefined` if another writer got there first. */
  private attempt(): Effect.Effect<Decision<A, E> | undefined, WriteError | E | Unrelated<E>, R> {
    const { state, change } = this
    const { damage, exists } = state.moment.view
    // What looked like damage may have been Mercurial at work.
    const isUnusable = state.isVoid || damage || !(exists || state.settings.create)
    const reloads = isUnusable || this.hasLost || change.distrustsMemory
    this.isConfirmed ||= Boolean(reloads)
    return Effect.flatMap(
      reloads ? state.catchUp(change.distrustsMemory ? "nothing" : undefined) : Effect.succeed(state.moment),
      (moment) => {
        const { view, snapshot, fetcher, externalTexts } = moment
        const start = performance.now()
        let draft: Draft | undefined
        const startDraft: Basis["startDraft"] = (base, wholeLines) => (draft = new Draft(base, wholeLines))
        const landed = (): void => void (draft = undefined)
        return change.decide({ view, snapshot, fetcher, externalTexts, startDraft }).pipe(
          Effect.flatMap((decision) => {
            this.millis = performance.now() - start
            const stands = decision.step
              ? Effect.as(this.commit(moment, decision.step, landed), true)
              : this.confirm(moment, decision.survivesAppends)
            return Effect.map(stands, (stands) => (stands ? decision : undefined))
          }),
          Effect.onError(() => Effect.sync(() => draft?.discard())),
          catchAll((error) => {
            if (isLostRace(error)) return Effect.succeed(undefined)
            if (!hasTag(error, "CorruptRevlog", "Diverged", "CensoredRevision")) return Effect.fail(error)
            return Effect.flatMap(this.confirm(moment), (stands) =>
              stands ? Effect.fail(error) : Effect.succeed(undefined)
            )
          })
        )
      }
    )
  }

  private commit({ snapshot }: Moment, { edits, next, erases }: Step<Bytes<E>>, landed: () => void) {
    const { state } = this
    const options = erases ? { erase: true } : undefined
    return Effect.onExit(commitEdits(state.store, snapshot, edits, options), (exit) =>
      Effect.sync(() => {
        if (Exit.isFailure(exit)) return void (state.isVoid ||= voids(exit.cause))
        landed()
        this.isConfirmed = true
        this.bytes += exit.value.bytes
        state.moveTo({ view: next, snapshot: exit.value.snapshot })
      })
    )
  }

  /** Whether what was decided on `moment` holds for the store too. */
  private confirm({ view, snapshot }: Moment, survivesAppends = false): Effect.Effect<boolean, WriteError> {
    if (this.isConfirmed) return Effect.succeed(true)
    return Effect.map(this.state.catchUp(), (now) =>
      survivesAppends
        ? sameEntries(view, now.view) === view.extent.revisions
        : now.snapshot.version === snapshot.version && !now.view.damage
    )
  }
}

export const change = <A, E = never, R = never>(
  state: HandleState,
  change: Change<A, E, R>
): Effect.Effect<Changed<A>, WriteError | E, R> =>
  state.turns.take(
    Effect.suspend(() => {
      const callers = change.onTurn?.() ?? []
      const changing = new Changing(state, change)
      return Effect.mapBoth(onBehalfOf(callers, changing.run()), {
        onSuccess: (result) => ({ result, bytes: changing.bytes }),
        onFailure: (error) => (error instanceof Unrelated ? error.error : error)
      })
    })
  )
