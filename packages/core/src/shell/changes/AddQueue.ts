import { type Fork, forker, soleFailureOf } from "#effect"
import { type Caller, currentCaller } from "#effect/callers"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { Entry } from "../../Entry.js"
import { type Particulars, pinParents } from "../../kernel/write/NewRevision.js"
import type { WriteError } from "../../RevlogError.js"
import { type Basis, change } from "../change.js"
import { lookupErrors, settle } from "../errors.js"
import type { HandleState, Moment } from "../HandleState.js"
import { outsideTurns } from "../Turns.js"
import { withWriter } from "../withReader.js"
import { addToDraft, beginDraft, finishDraft } from "./drafting.js"

interface Request {
  readonly text: Uint8Array
  readonly options: Particulars
  readonly caller: Caller
  /** False once its fiber has been interrupted. */
  isWanted: boolean
  /** Whether it has been put in a draft, from which it cannot be taken out. */
  isDrafted: boolean
}

/** `undefined` for a request that was withdrawn. */
type Outcome = Exit.Exit<Entry | undefined, WriteError>

/** Adds that will share a commit. It runs in a fiber of its own, so that no one of them can interrupt it for all. */
interface Batch {
  readonly requests: Array<Request>
  readonly fiber: Fiber.Fiber<ReadonlyArray<Outcome>, WriteError>
}

const isStale = (outcome: Outcome): outcome is Exit.Failure<never, WriteError> =>
  Exit.isFailure(outcome) && soleFailureOf(outcome.cause)?._tag === "StaleSnapshot"

const decide = Effect.fnUntraced(function* (state: HandleState, basis: Basis, requests: ReadonlyArray<Request>) {
  for (const request of requests) request.isDrafted = false
  const drafting = yield* beginDraft(basis)
  const result: Array<Outcome> = []
  for (const request of requests) {
    const outcome: Outcome = yield* Effect.exit(
      withWriter(drafting, (reader) => {
        if (!request.isWanted) return undefined
        const entry = addToDraft(drafting.draft, reader, request.text, request.options)
        request.isDrafted = true
        return entry
      })
    )
    // One add's failure is its own, but a lost race is everybody's.
    if (isStale(outcome)) return yield* outcome
    result.push(outcome)
  }
  return { result, step: yield* finishDraft(state, basis, drafting.draft) }
})

/** Single adds. Those that arrive while a commit is under way all go into the next. */
export class AddQueue {
  private gathering: Batch | undefined

  constructor(private readonly state: HandleState) {}

  add(text: Uint8Array, options: Particulars): Effect.Effect<Entry, WriteError> {
    const { state } = this
    const pin = ({ view }: Moment) => settle(lookupErrors, () => pinParents(view, options))
    return state.read(pin).pipe(
      Effect.catchIf(
        // The parent may be one that another writer has added, or mended.
        (error) => error._tag === "RevisionNotFound" || error._tag === "CorruptRevlog",
        () => Effect.flatMap(state.refresh(), pin)
      ),
      Effect.flatMap((options) =>
        state.turns.dependOn(
          Effect.flatMap(currentCaller, (caller) =>
            this.enqueue({ text, options, caller, isWanted: true, isDrafted: false })
          )
        )
      )
    )
  }

  private enqueue(request: Request): Effect.Effect<Entry, WriteError> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(forker, (fork) => {
        const batch = (this.gathering ??= this.startBatch(fork))
        const place = batch.requests.push(request) - 1
        return restore(Effect.flatten(Fiber.await(batch.fiber))).pipe(
          Effect.onInterrupt(() => this.withdraw(request, batch)),
          Effect.flatMap((outcomes) => outcomes[place] as Exit.Exit<Entry, WriteError>)
        )
      })
    )
  }

  private startBatch(fork: Fork): Batch {
    const requests: Array<Request> = []
    const close = (): Array<Caller> => {
      if (this.gathering?.requests === requests) this.gathering = undefined
      return requests.map(({ caller }) => caller)
    }
    const committed = change(this.state, {
      retries: true,
      onTurn: close,
      decide: (basis) => decide(this.state, basis, requests)
    })
    const run = Effect.interruptible(outsideTurns(Effect.map(committed, ({ result }) => result)))
    return { requests, fiber: fork(run) }
  }

  /** Returns once the request has landed or never will. */
  private withdraw(request: Request, batch: Batch): Effect.Effect<unknown> {
    request.isWanted = false
    if (batch.requests.some(({ isWanted }) => isWanted))
      return request.isDrafted ? Fiber.await(batch.fiber) : Effect.void
    if (this.gathering === batch) this.gathering = undefined
    return Fiber.interrupt(batch.fiber)
  }
}
