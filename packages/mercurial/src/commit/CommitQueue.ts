import { type Fork, forker, fromResult, makeSemaphore, yieldNow } from "#effect"
import { type Caller, currentCaller, onBehalfOf } from "#effect/callers"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type { LoggedChangeset } from "../api.js"
import type { EditConflict, WriteRepositoryError } from "../RepositoryError.js"
import type { Outcomes } from "./draftBatch.js"
import type { Proposal } from "./Proposal.js"
import type { Batch, Writer, Writing } from "./Writer.js"

/** A batch is held in memory, and its changesets are drafted without a pause. */
const maxProposals = 256
const maxBytes = 64 * 2 ** 20

const sizeOf = ({ files }: Proposal): number =>
  [...files.values()].reduce((sum, edit) => sum + (edit?.content.length ?? 0), 0)

/** It runs in a fiber of its own, so that no one of its callers can interrupt it for all. */
class Gathering implements Batch {
  readonly wanted = new Set<Proposal>()
  /** The first has started its fiber. */
  readonly callers: Array<Caller> = []
  readonly fiber: Fiber.Fiber<Outcomes, WriteRepositoryError | EditConflict>
  bytes = 0
  isClosed = false
  private readonly writing = makeSemaphore(1)

  constructor(fork: Fork, run: (batch: Gathering) => Writing<Outcomes>) {
    this.fiber = fork(Effect.interruptible(run(this)))
  }

  proposals(): ReadonlyArray<Proposal> {
    return [...this.wanted]
  }

  holding<A, E>(proposals: ReadonlyArray<Proposal>, write: Effect.Effect<A, E>): Effect.Effect<A | undefined, E> {
    const ifWanted = Effect.suspend(() =>
      proposals.every((it) => this.wanted.has(it)) ? write : Effect.succeed(undefined)
    )
    return this.writing.withPermits(1)(ifWanted)
  }

  /** Returns once the proposal has landed or never will. */
  withdraw(proposal: Proposal): Effect.Effect<unknown> {
    this.wanted.delete(proposal)
    this.isClosed ||= this.wanted.size === 0
    return this.writing.withPermits(1)(
      Effect.suspend(() => (this.wanted.size === 0 ? Fiber.interrupt(this.fiber) : Effect.void))
    )
  }
}

/** Those whom the last batch has just answered often come straight back, and would otherwise wait a whole round. */
const gather = Effect.fnUntraced(function* ({ wanted }: Gathering) {
  for (let quiet = 0; quiet < 3;) {
    const { size } = wanted
    yield* yieldNow
    quiet = wanted.size > size ? 0 : quiet + 1
  }
})

/** Commits that arrive while one is being stored all go into the next. */
export class CommitQueue {
  private gathering: Gathering | undefined
  private callers = 0

  constructor(private readonly writer: Writer) {}

  commit(proposal: Proposal): Writing<LoggedChangeset> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(Effect.zip(forker, currentCaller), ([fork, caller]) => {
        const batch = this.join(proposal, fork)
        batch.callers.push(caller)
        return restore(Effect.flatten(Fiber.await(batch.fiber))).pipe(
          Effect.onInterrupt(() => batch.withdraw(proposal)),
          Effect.ensuring(Effect.sync(() => this.leave(batch))),
          Effect.flatMap((outcomes) => fromResult(outcomes.get(proposal)!))
        )
      })
    )
  }

  private join(proposal: Proposal, fork: Fork): Gathering {
    const [size, open] = [sizeOf(proposal), this.gathering]
    const fits = open && !open.isClosed && open.wanted.size < maxProposals && open.bytes + size <= maxBytes
    // A merge looks for common ancestors in what is stored, so the heads that it merges must be there.
    const batch = fits && (proposal.parents?.length ?? 0) < 2 ? open : new Gathering(fork, (batch) => this.run(batch))
    batch.wanted.add(proposal)
    batch.bytes += size
    this.callers++
    return (this.gathering = batch)
  }

  private leave(batch: Gathering): void {
    this.callers--
    // It holds its callers' texts.
    if (this.gathering === batch && (batch.isClosed || this.callers === 0)) this.gathering = undefined
  }

  private run(batch: Gathering): Writing<Outcomes> {
    const gathered = this.callers > 0 ? gather(batch) : Effect.void
    return this.writer.inTurn(
      Effect.flatMap(gathered, () => {
        batch.isClosed = true
        return onBehalfOf(batch.callers, this.writer.commit(batch))
      })
    )
  }
}
