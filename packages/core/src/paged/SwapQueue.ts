import { catchAll, genWith, makeSemaphore, resultOf, sleep, yieldNow } from "#effect"
import * as Result from "#effect/Result"
import * as Effect from "effect/Effect"
import { Conflict, OutcomeUnknown, type StoreFailure } from "../StoreError.js"
import { maxHeldPages } from "./Draft.js"
import type { KeyState } from "./KeyState.js"
import { type PageDatabase, pageSize, type Swap } from "./PageDatabase.js"

type Outcome = Effect.Effect<void, Conflict | StoreFailure | OutcomeUnknown>

interface Waiting {
  readonly swap: Swap
  outcome?: Outcome
}

const maxSwaps = 256

/** The pauses before each look at a database that has not confirmed a commit. They are long enough for a restart. */
const pauses = [0, 50, 200, 750, 2000, 4000]

const madeOrLost = ({ key }: Swap, isMade: boolean): Outcome =>
  isMade ? Effect.void : Effect.fail(new Conflict({ key }))

/** Group commit: the swaps that arrive during one transaction all go into the next. */
export class SwapQueue {
  private readonly waiting = new Set<Waiting>()
  private readonly exclusively = makeSemaphore(1).withPermits(1)

  constructor(
    private readonly database: PageDatabase,
    private readonly load: (key: string) => Effect.Effect<KeyState, StoreFailure>
  ) {}

  swap(swap: Swap): Outcome {
    const own: Waiting = { swap }
    const lead: Outcome = this.exclusively(
      genWith(this, function* () {
        if (!own.outcome) yield* yieldNow
        while (!own.outcome) yield* Effect.uninterruptible(Effect.suspend(() => this.run(this.takeBatch())))
      })
    )
    return Effect.acquireUseRelease(
      Effect.sync(() => this.waiting.add(own)),
      () => Effect.flatMap(lead, () => own.outcome!),
      // An interrupted swap that is under way is waited for, so that it cannot land later.
      () => (this.waiting.delete(own) || own.outcome ? Effect.void : this.exclusively(Effect.void))
    )
  }

  /** Sorted by key, so that two transactions take their row locks in one order. */
  private takeBatch(): Array<Waiting> {
    const batch = new Map<string, Waiting>()
    let pages = 0
    for (const waiting of this.waiting) {
      const { key, added, row } = waiting.swap
      if (batch.size === maxSwaps || pages >= maxHeldPages) break
      if (batch.has(key)) continue
      batch.set(key, waiting)
      this.waiting.delete(waiting)
      pages += added.length + (row?.state.length ?? 0) / pageSize
    }
    return [...batch.keys()].sort().map((key) => batch.get(key)!)
  }

  private run(batch: ReadonlyArray<Waiting>): Effect.Effect<void> {
    const swaps = batch.map(({ swap }) => swap)
    const outcomes = catchAll(
      Effect.map(this.database.swap(swaps), (made) => swaps.map((swap, at) => madeOrLost(swap, made[at]!))),
      (error) =>
        error._tag === "OutcomeUnknown"
          ? this.repeat(swaps, error)
          : Effect.succeed(swaps.map((): Outcome => Effect.fail(error)))
    )
    return Effect.map(Effect.exit(outcomes), (exit) =>
      batch.forEach((waiting, at) => (waiting.outcome = Effect.flatMap(exit, (all) => all[at]!)))
    )
  }

  /**
   * Finds out what became of a transaction by making it again. That waits for the first one's row locks, so after it the first
   * cannot land any more.
   */
  private repeat(swaps: ReadonlyArray<Swap>, { detail, cause }: OutcomeUnknown): Effect.Effect<Array<Outcome>> {
    const unknown = ({ key }: Swap): Outcome => Effect.fail(new OutcomeUnknown({ key, detail, cause }))
    const lookFor = (swap: Swap) =>
      Effect.map(this.load(swap.key), ({ version, earlier }): Outcome => {
        const versions = [version, ...earlier]
        if (swap.row ? versions.includes(swap.row.version) : version === "") return Effect.void
        return versions.includes(swap.version) && swap.row ? madeOrLost(swap, false) : unknown(swap)
      })
    const again = Effect.flatMap(this.database.swap(swaps), (made) =>
      Effect.forEach(swaps, (swap, at) => (made[at] ? Effect.succeed<Outcome>(Effect.void) : lookFor(swap)))
    )
    return Effect.gen(function* () {
      for (const pause of pauses) {
        const result = yield* resultOf(Effect.andThen(sleep(pause), again))
        if (Result.isSuccess(result)) return Result.successOf(result)
      }
      return swaps.map(unknown)
    })
  }
}
