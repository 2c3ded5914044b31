import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import { InvalidArgument, type OpenError, RevlogNotFound } from "../revlog/RevlogError.js"
import type { View } from "../storage/History.js"
import { loadView } from "../storage/load.js"
import type { Settings } from "../storage/Settings.js"
import type { Edit } from "../store/Edit.js"
import { commitEdits, isConflict } from "../store/instrument.js"
import type { CommitError } from "../store/StoreError.js"

/** The turns that the current fiber, or one that it was forked from, is inside. */
const enclosingTurns = FiberRef.unsafeMake<ReadonlyArray<object>>([])

/** The mutable heart of a handle: its current view, and the turns that its fibers take at replacing it. */
export class Session {
  private readonly turns = Effect.unsafeMakeSemaphore(1)
  private currentTurn: object | undefined

  constructor(
    readonly settings: Settings,
    public view: View
  ) {}

  /** Fails where waiting for a turn would be waiting for oneself. */
  readonly refuseNesting: Effect.Effect<void, InvalidArgument> = Effect.flatMap(
    FiberRef.get(enclosingTurns),
    (turns) => {
      if (!this.currentTurn || !turns.includes(this.currentTurn)) return Effect.void
      const detail = "inside a transaction, write through the transaction and not through the revlog"
      return new InvalidArgument({ key: this.settings.key, detail })
    }
  )

  /** Runs `work` while no other fiber writes or refreshes. */
  inTurn<A, E, R>(work: () => Effect.Effect<A, E, R>): Effect.Effect<A, E | InvalidArgument, R> {
    const turn = Effect.suspend(() => {
      const token = (this.currentTurn = {})
      return Effect.locallyWith(work(), enclosingTurns, (turns) => [...turns, token])
    })
    const ended = Effect.sync(() => void (this.currentTurn = undefined))
    return Effect.zipRight(this.refuseNesting, this.turns.withPermits(1)(Effect.ensuring(turn, ended)))
  }

  /** Moves to the store's latest state. Call it in a turn. */
  catchUp(): Effect.Effect<void, OpenError> {
    return Effect.suspend(() => {
      const { history, extent } = this.view
      // After an interruption, the history may have grown without the view.
      const known = history.index.length === extent.revisions ? this.view : undefined
      return Effect.flatMap(loadView(this.settings, known), (view) => this.adopt(view))
    })
  }

  /** Makes sure that a write starts from a usable view. What looked like damage may have been Mercurial at work. */
  prepareWrite(): Effect.Effect<void, OpenError> {
    return Effect.suspend(() => {
      const { history, extent, damage } = this.view
      return damage || history.index.length !== extent.revisions ? this.catchUp() : Effect.void
    })
  }

  adopt(view: View): Effect.Effect<void, RevlogNotFound> {
    return Effect.map(requireExisting(view), () => void (this.view = view))
  }

  /** Leaves the handle refreshed when `write` loses to another writer, so that it can simply be tried again. */
  refreshedOnConflict<A, E, R>(write: Effect.Effect<A, E, R>): Effect.Effect<A, E | OpenError, R> {
    return Effect.tapError(write, (error) => (isConflict(error) ? this.catchUp() : Effect.void))
  }

  /** Commits edits that no draft describes, and loads the result. Returns the bytes written. Call it in a turn. */
  rewrite<E>(edits: ReadonlyArray<Edit<E>>): Effect.Effect<number, E | CommitError | OpenError> {
    return this.refreshedOnConflict(commitEdits(this.settings.store, this.view.snapshot, edits)).pipe(
      // The commit has landed, and must not be reported as failed. The next write will catch up.
      Effect.flatMap(({ bytes }) => Effect.as(Effect.ignore(this.catchUp()), bytes))
    )
  }
}

export const requireExisting = (view: View): Effect.Effect<View, RevlogNotFound> =>
  view.exists || view.history.settings.create ? Effect.succeed(view) : new RevlogNotFound({ key: view.container.key })
