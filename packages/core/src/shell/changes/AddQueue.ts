import { type Fork, forker, soleFailureOf } from "#effect"
import { type Caller, currentCaller } from "#effect/callers"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { Entry } from "../../Entry.js"
import { pinParents, type RevisionOptions } from "../../kernel/write/NewRevision.js"
import type { WriteError } from "../../RevlogError.js"
import { change, type WriteContext } from "../change.js"
import { lookupErrors, runKernel } from "../errors.js"
import type { HandleState, ReadContext } from "../HandleState.js"
import { withWriter } from "../withReader.js"
import { outsideLocks } from "../WriteMutex.js"
import { addToBatch, beginBatch, finishBatch } from "./batching.js"

interface PendingAdd {
  readonly text: Uint8Array
  readonly options: RevisionOptions
  readonly caller: Caller
  /** False once its fiber has been interrupted. */
  isWanted: boolean
  /** Whether it is already in the write batch, from which it cannot be removed. */
  isInBatch: boolean
}

/** `undefined` for a request that was withdrawn. */
type Outcome = Exit.Exit<Entry | undefined, WriteError>

/**
 * Adds that will share a commit. The commit runs in its own fiber, so that interrupting one add does not interrupt the
 * others.
 */
interface CommitGroup {
  readonly requests: Array<PendingAdd>
  readonly fiber: Fiber.Fiber<ReadonlyArray<Outcome>, WriteError>
}

const isStale = (outcome: Outcome): outcome is Exit.Failure<never, WriteError> =>
  Exit.isFailure(outcome) && soleFailureOf(outcome.cause)?._tag === "StaleSnapshot"

const decide = Effect.fnUntraced(function* (
  state: HandleState,
  context: WriteContext,
  requests: ReadonlyArray<PendingAdd>
) {
  for (const request of requests) request.isInBatch = false
  const batchReader = yield* beginBatch(context)
  const result: Array<Outcome> = []
  for (const request of requests) {
    const outcome: Outcome = yield* Effect.exit(
      withWriter(batchReader, (reader) => {
        if (!request.isWanted) return undefined
        const entry = addToBatch(batchReader.batch, reader, request.text, request.options)
        request.isInBatch = true
        return entry
      })
    )
    // An add that fails affects no other, but a lost race retries the whole group.
    if (isStale(outcome)) return yield* outcome
    result.push(outcome)
  }
  return { result, plan: yield* finishBatch(state, context, batchReader.batch) }
})

/** Group commit for single adds: those that arrive during a commit all go into the next. */
export class AddQueue {
  private openGroup: CommitGroup | undefined

  constructor(private readonly state: HandleState) {}

  add(text: Uint8Array, options: RevisionOptions): Effect.Effect<Entry, WriteError> {
    const { state } = this
    const pin = ({ view }: ReadContext) => runKernel(lookupErrors, () => pinParents(view, options))
    return state.read(pin).pipe(
      Effect.catchIf(
        // Another writer may have added or repaired the parent, so the handle is refreshed first.
        (error) => error._tag === "RevisionNotFound" || error._tag === "CorruptRevlog",
        () => Effect.flatMap(state.refresh(), pin)
      ),
      Effect.flatMap((options) =>
        state.mutex.dependOn(
          Effect.flatMap(currentCaller, (caller) =>
            this.enqueue({ text, options, caller, isWanted: true, isInBatch: false })
          )
        )
      )
    )
  }

  private enqueue(request: PendingAdd): Effect.Effect<Entry, WriteError> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(forker, (fork) => {
        const group = (this.openGroup ??= this.startGroup(fork))
        const place = group.requests.push(request) - 1
        return restore(Effect.flatten(Fiber.await(group.fiber))).pipe(
          Effect.onInterrupt(() => this.withdraw(request, group)),
          Effect.flatMap((outcomes) => outcomes[place] as Exit.Exit<Entry, WriteError>)
        )
      })
    )
  }

  private startGroup(fork: Fork): CommitGroup {
    const requests: Array<PendingAdd> = []
    const close = (): Array<Caller> => {
      if (this.openGroup?.requests === requests) this.openGroup = undefined
      return requests.map(({ caller }) => caller)
    }
    const committed = change(this.state, {
      retries: true,
      onLocked: close,
      decide: (context) => decide(this.state, context, requests)
    })
    const run = Effect.interruptible(outsideLocks(Effect.map(committed, ({ result }) => result)))
    return { requests, fiber: fork(run) }
  }

  /** Withdraws an interrupted add, and waits until it has either landed or cannot land. */
  private withdraw(request: PendingAdd, group: CommitGroup): Effect.Effect<unknown> {
    request.isWanted = false
    if (group.requests.some(({ isWanted }) => isWanted))
      return request.isInBatch ? Fiber.await(group.fiber) : Effect.void
    if (this.openGroup === group) this.openGroup = undefined
    return Fiber.interrupt(group.fiber)
  }
}
