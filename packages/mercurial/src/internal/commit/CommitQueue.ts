import { catchCause, type Fork, forker, fromResult, makeSemaphore, yieldNow } from "#effect"
import { type Caller, currentCaller, onBehalfOf } from "#effect/callers"
import { OutcomeUnknown } from "@revlog/core"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type { WriteRepositoryError } from "../../RepositoryError.js"
import type { Committed } from "../api.js"
import type { Encoding } from "../format/encoding.js"
import { filelogName } from "../format/names.js"
import type { Writer } from "../write/Writer.js"
import type { BuildError } from "./buildChangeset.js"
import type { CommitRequest } from "./CommitRequest.js"
import { type Batch, type Outcomes, writeBatch } from "./writeBatch.js"

type Writing<A> = Effect.Effect<A, WriteRepositoryError>

/** Limits a batch, since it is held in memory and its changesets are built without a pause. */
const maxRequests = 256

/** How many filelogs are opened ahead. It is fewer than a writer caches. */
const filelogsAhead = 256

/**
 * Commits that share a transaction. It runs in its own fiber, so that interrupting one caller does not interrupt the
 * others.
 */
class QueuedBatch implements Batch {
  readonly wanted = new Set<CommitRequest>()
  /** The callers' contexts. The first caller started the fiber. */
  readonly callers: Array<Caller> = []
  readonly fiber: Fiber.Fiber<Outcomes, WriteRepositoryError>
  isClosed = false
  private readonly writing = makeSemaphore(1)
  private unknownOutcome: OutcomeUnknown | undefined

  constructor(fork: Fork, run: (batch: QueuedBatch) => Writing<Outcomes>) {
    this.fiber = fork(Effect.interruptible(run(this)))
  }

  requests(): ReadonlyArray<CommitRequest> {
    return [...this.wanted]
  }

  hold(requests: ReadonlyArray<CommitRequest>): Effect.Effect<boolean, never, Scope.Scope> {
    const release = (exit: Exit.Exit<unknown, unknown>) => {
      const error = Exit.isFailure(exit) && Cause.squash(exit.cause)
      if (error instanceof OutcomeUnknown) this.unknownOutcome = error
      return this.writing.release(1)
    }
    return Effect.uninterruptible(
      Effect.flatMap(this.writing.take(1), () =>
        requests.every((it) => this.wanted.has(it))
          ? Effect.as(Effect.addFinalizer(release), true)
          : Effect.as(this.writing.release(1), false)
      )
    )
  }

  /**
   * Withdraws an interrupted commit, and waits until it has either landed or cannot land. Fails if the store cannot
   * tell which.
   */
  withdraw(request: CommitRequest): Effect.Effect<void, OutcomeUnknown> {
    this.wanted.delete(request)
    this.isClosed ||= this.wanted.size === 0
    const stop = Effect.suspend(() =>
      this.wanted.size === 0 ? Effect.asVoid(Fiber.interrupt(this.fiber)) : Effect.void
    )
    // A timeout discards the failure of what it has interrupted, so it is logged too.
    return Effect.flatMap(this.writing.withPermits(1)(stop), () =>
      this.unknownOutcome
        ? Effect.andThen(Effect.logError(this.unknownOutcome.message), Effect.fail(this.unknownOutcome))
        : Effect.void
    )
  }
}

/**
 * Waits briefly for more commits. The callers of the last batch often return at once, and would otherwise wait for a
 * whole round.
 */
const gather = Effect.fnUntraced(function* ({ wanted }: QueuedBatch) {
  for (let quiet = 0; quiet < 3;) {
    const { size } = wanted
    yield* yieldNow
    quiet = wanted.size > size ? 0 : quiet + 1
  }
})

/** Group commit: those that arrive while a batch is being stored all go into the next. */
export class CommitQueue {
  private latest: QueuedBatch | undefined
  private callers = 0

  constructor(
    private readonly writer: Writer,
    private readonly encoding: Encoding
  ) {}

  commit(request: CommitRequest): Effect.Effect<Committed, WriteRepositoryError | BuildError> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(Effect.zip(forker, currentCaller), ([fork, caller]) => {
        const batch = this.join(request, fork)
        batch.callers.push(caller)
        const interrupted = (cause: Cause.Cause<never>) =>
          Effect.andThen(batch.withdraw(request), Effect.failCause(cause))
        return Effect.flatten(catchCause(restore(Fiber.await(batch.fiber)), interrupted)).pipe(
          Effect.ensuring(Effect.sync(() => this.leave(batch))),
          Effect.flatMap((outcomes) => fromResult(outcomes.get(request)!))
        )
      })
    )
  }

  private join(request: CommitRequest, fork: Fork): QueuedBatch {
    const open = this.latest
    const fits = open && !open.isClosed && open.wanted.size < maxRequests && !request.spooled
    // A merge looks for common ancestors in what is stored, so the heads that it merges must be there.
    const batch = fits && (request.parents?.length ?? 0) < 2 ? open : new QueuedBatch(fork, (batch) => this.run(batch))
    batch.wanted.add(request)
    batch.isClosed ||= request.spooled !== undefined
    this.callers++
    return (this.latest = batch)
  }

  private leave(batch: QueuedBatch): void {
    this.callers--
    // The finished batch is dropped, since it holds its callers' texts.
    if (this.latest === batch && (batch.isClosed || this.callers === 0)) this.latest = undefined
  }

  private run(batch: QueuedBatch): Writing<Outcomes> {
    const gathered = this.callers > 0 ? gather(batch) : Effect.void
    return this.writer.exclusively(
      Effect.flatMap(gathered, () => {
        batch.isClosed = true
        const requests = batch.requests()
        const paths = requests.flatMap(({ files }) =>
          [...files].filter(([, edit]) => edit?.content instanceof Uint8Array)
        )
        const filelogs = [...new Set(paths.map(([path]) => filelogName(path, this.encoding)))].slice(0, filelogsAhead)
        const spool = requests[0]?.spooled?.spool
        const options = { filelogs, spool, keepsHandlesCurrent: !spool }
        return onBehalfOf(
          batch.callers,
          this.writer.write((handles) => writeBatch(handles, batch), options)
        )
      })
    )
  }
}
