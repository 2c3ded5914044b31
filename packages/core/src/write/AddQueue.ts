import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Fiber from "effect/Fiber"
import * as Runtime from "effect/Runtime"
import type { Entry } from "../index/Entry.js"
import { lookUpOrNull } from "../read/lookup.js"
import { resolving } from "../read/suspense.js"
import type { AddOptions, RevisionId } from "../revlog/api.js"
import type { LookupError, WriteError } from "../revlog/RevlogError.js"
import type { View } from "../storage/History.js"
import { backOff } from "../storage/waiting.js"
import type { Conflict } from "../store/StoreError.js"
import { withDraft } from "./commit.js"
import type { Draft } from "./Draft.js"
import type { Session } from "./Session.js"
import { addToDraft } from "./transaction.js"

interface Request {
  readonly text: Uint8Array
  readonly options: AddOptions
  /** False once its fiber has been interrupted. */
  isWanted: boolean
}

type Outcomes = ReadonlyArray<Either.Either<Entry, WriteError>>

/** Adds that will share a commit. It runs in a fiber of its own, so that no one of them can interrupt it for all. */
interface Batch {
  readonly requests: Array<Request>
  readonly fiber: Fiber.Fiber<Outcomes, WriteError>
}

/** A given parent means the node that it names now, whatever number that has after a retry. */
const pinParents = (view: View, options: AddOptions): AddOptions => {
  const pin = (id: RevisionId | undefined): RevisionId | undefined => {
    if (id === undefined) return undefined
    const rev = lookUpOrNull(view, id)
    return rev < 0 ? rev : view.history.index.entry(rev).node
  }
  return { ...options, p1: pin(options.p1), p2: pin(options.p2) }
}

/** Single adds. Those that arrive while a commit is under way all go into the next. */
export class AddQueue {
  private gathering: Batch | undefined

  constructor(private readonly session: Session) {}

  add(text: Uint8Array, options: AddOptions): Effect.Effect<Entry, WriteError> {
    const { session } = this
    const pinned = resolving<AddOptions, LookupError>(() => pinParents(session.view, options))
    // The parent may be one that another writer added.
    const pinnedAfterRefresh = Effect.zipRight(
      session.inTurn(() => session.catchUp()),
      pinned
    )
    return session.refuseNesting.pipe(
      Effect.zipRight(Effect.catchTag(pinned, "RevisionNotFound", () => pinnedAfterRefresh)),
      Effect.flatMap((options) => this.enqueue({ text, options, isWanted: true }))
    )
  }

  private enqueue(request: Request): Effect.Effect<Entry, WriteError> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(this.join(request), ({ batch, place }) =>
        restore(Effect.flatten(Fiber.await(batch.fiber))).pipe(
          Effect.onInterrupt(() => this.withdraw(request, batch)),
          Effect.flatMap((outcomes) => outcomes[place]!)
        )
      )
    )
  }

  private join(request: Request): Effect.Effect<{ readonly batch: Batch; readonly place: number }> {
    return Effect.map(Effect.runtime(), (runtime) => {
      let batch = this.gathering
      if (!batch) {
        const requests: Array<Request> = []
        const run = this.session.inTurn(() => {
          if (this.gathering?.requests === requests) this.gathering = undefined
          return this.commit(requests)
        })
        const fiber = Runtime.runFork(runtime, Effect.interruptible(run), { immediate: false })
        batch = this.gathering = { requests, fiber }
      }
      return { batch, place: batch.requests.push(request) - 1 }
    })
  }

  private withdraw(request: Request, batch: Batch): Effect.Effect<void> {
    request.isWanted = false
    if (batch.requests.some(({ isWanted }) => isWanted)) return Effect.void
    if (this.gathering === batch) this.gathering = undefined
    return Effect.asVoid(Fiber.interrupt(batch.fiber))
  }

  private commit(requests: ReadonlyArray<Request>): Effect.Effect<Outcomes, WriteError> {
    const { session } = this
    // One add's failure is its own, but a lost race is everybody's.
    const fill = (draft: Draft): Effect.Effect<Outcomes, Conflict> =>
      Effect.forEach(requests, (request) =>
        Effect.matchEffect(
          addToDraft(draft, request.text, request.options, () => request.isWanted),
          {
            onSuccess: (entry) => Effect.succeed(Either.right(entry)),
            onFailure: (error) => (error._tag === "Conflict" ? error : Effect.succeed(Either.left(error)))
          }
        )
      )
    const attempt = (losses: number): Effect.Effect<Outcomes, WriteError> =>
      withDraft(session, fill).pipe(
        Effect.map(({ result }) => result),
        Effect.catchTag("Conflict", () =>
          backOff(losses + 1).pipe(
            Effect.zipRight(session.catchUp()),
            Effect.flatMap(() => attempt(losses + 1))
          )
        )
      )
    return Effect.zipRight(session.prepareWrite(), attempt(0))
  }
}
