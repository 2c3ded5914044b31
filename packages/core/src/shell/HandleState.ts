import { resultOf } from "#effect"
import * as Effect from "effect/Effect"
import type { ByteStoreService } from "../ByteStore.js"
import type { ExternalTexts } from "../ExternalTexts.js"
import { RevisionFlags } from "../kernel/format/RevisionFlags.js"
import type { Settings } from "../kernel/view/Settings.js"
import type { View } from "../kernel/view/View.js"
import { type OpenError, RevlogNotFound } from "../RevlogError.js"
import { Fetcher } from "./Fetcher.js"
import { load, type Loaded, type Trust } from "./load.js"
import type { LockReservation } from "./LockReservation.js"
import type { SharedCache } from "./SharedCache.js"
import type { Readable } from "./withReader.js"
import { WriteMutex } from "./WriteMutex.js"

/** A revlog at one snapshot, with the means to read it and to commit to it. */
export interface ReadContext extends Loaded, Readable {}

export const requireExisting = <A extends Loaded>(loaded: A): Effect.Effect<A, RevlogNotFound> => {
  const { exists, settings } = loaded.view
  return exists || settings.create ? Effect.succeed(loaded) : Effect.fail(new RevlogNotFound({ key: settings.key }))
}

/** The mutable state of a handle: its current snapshot, and whether that must be reloaded. */
export class HandleState {
  readonly settings: Settings
  readonly mutex: WriteMutex
  context: ReadContext
  /** Set while a commit may have landed that `context` does not show. */
  needsReload = false
  /** The races that the handle has lost since its last commit. */
  conflicts = 0
  /** How long the last reload took. */
  loadMillis = 0
  /** Made by the first change that needs one. */
  reservation: LockReservation | undefined
  /** Called whenever the handle moves to another snapshot. */
  readonly watchers = new Set<() => void>()
  /** The nodes that the handle has seen censored since it was opened. */
  private readonly erased = new Set<string>()

  constructor(
    readonly store: ByteStoreService,
    externalTexts: typeof ExternalTexts.Service | undefined,
    loaded: Loaded,
    /** Where it leaves what it has read. After a check that is nowhere, since the check may have found other bytes. */
    private cache: SharedCache | undefined
  ) {
    this.settings = loaded.view.settings
    this.mutex = new WriteMutex(this.settings.key)
    this.context = { view: loaded.view, snapshot: loaded.snapshot, externalTexts, fetcher: new Fetcher(store, loaded) }
  }

  /** Runs `use` on the current snapshot, after reloading it if need be. */
  read<A, E>(use: (context: ReadContext) => Effect.Effect<A, E>): Effect.Effect<A, E | OpenError> {
    return this.needsReload ? Effect.flatMap(this.reload(), use) : use(this.context)
  }

  /**
   * Like `read`, for operations that cannot fail with a store error. If the reload fails, they get the last known
   * snapshot.
   */
  peek<A, E>(use: (context: ReadContext) => Effect.Effect<A, E>): Effect.Effect<A, E> {
    return this.needsReload ? Effect.flatMap(resultOf(this.reload()), () => use(this.context)) : use(this.context)
  }

  /** Loads the store's latest snapshot, without moving the handle to it. */
  latest(trust?: Trust): Effect.Effect<ReadContext, OpenError> {
    return Effect.suspend(() => {
      const { context } = this
      if (trust === "nothing") this.cache = undefined
      return Effect.map(load(this.store, this.settings, context, trust), (loaded) => contextAfter(context, loaded))
    })
  }

  /** Moves the handle to the store's latest snapshot. The caller holds the mutex. */
  catchUp(trust?: Trust): Effect.Effect<ReadContext, OpenError> {
    // A concurrent reload may have begun earlier and found an older snapshot, so it does not count.
    return this.advance(trust, () => false)
  }

  /** Takes the mutex and catches up. */
  refresh(): Effect.Effect<ReadContext, OpenError> {
    return this.mutex.withLock(this.catchUp())
  }

  /**
   * Reloads without the mutex: any snapshot that is loaded from now on is later than the commit whose outcome is
   * unknown.
   */
  private reload(): Effect.Effect<ReadContext, OpenError> {
    return this.advance(undefined, () => !this.needsReload)
  }

  /** Loads until this call has moved the handle, or another has moved it and `isFreshEnough` accepts that. */
  private advance(trust: Trust | undefined, isFreshEnough: () => boolean): Effect.Effect<ReadContext, OpenError> {
    return Effect.suspend(() => {
      const { context } = this
      const start = performance.now()
      return Effect.flatMap(this.latest(trust), (latest) => {
        this.loadMillis = performance.now() - start
        if (this.context === context) this.moveTo(latest)
        else if (!isFreshEnough()) return this.advance(trust, isFreshEnough)
        return requireExisting(this.context)
      })
    })
  }

  moveTo(loaded: Loaded): void {
    const { index, totals } = loaded.view
    for (let rev = index === this.context.view.index ? totals.revisions : 0; rev < totals.revisions; rev++) {
      if (index.flags(rev) & RevisionFlags.censored) this.erased.add(index.entry(rev).node)
    }
    this.context = contextAfter(this.context, loaded)
    this.needsReload = false
    for (const watcher of this.watchers) watcher()
  }

  close(): Effect.Effect<void> {
    this.cache?.keep(this.store, this.context)
    return this.reservation?.end() ?? Effect.void
  }

  /** Whether `view` is an older one, and still has a text that the handle knows to have been censored. */
  hasErased({ index }: View, rev: number): boolean {
    if (this.erased.size === 0 || index === this.context.view.index) return false
    return (index.flags(rev) & RevisionFlags.censored) === 0 && this.erased.has(index.entry(rev).node)
  }
}

const contextAfter = ({ fetcher, externalTexts }: ReadContext, { view, snapshot }: Loaded): ReadContext => ({
  view,
  snapshot,
  externalTexts,
  fetcher: fetcher.advanceTo({ view, snapshot })
})
