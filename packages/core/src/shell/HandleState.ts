import { resultOf } from "#effect"
import * as Effect from "effect/Effect"
import type { ByteStoreService } from "../ByteStore.js"
import type { ExternalTexts } from "../ExternalTexts.js"
import { RevisionFlags } from "../kernel/format/RevisionFlags.js"
import type { Settings } from "../kernel/view/Settings.js"
import type { View } from "../kernel/view/View.js"
import { type OpenError, RevlogNotFound } from "../RevlogError.js"
import { Fetcher } from "./Fetcher.js"
import type { Lease } from "./Lease.js"
import { load, type Loaded, type Trust } from "./load.js"
import { Turns } from "./Turns.js"
import type { Readable } from "./withReader.js"

/** A revlog at one snapshot, ready to be read from or committed to. */
export interface Moment extends Loaded, Readable {}

export const requireExisting = <A extends Loaded>(loaded: A): Effect.Effect<A, RevlogNotFound> => {
  const { exists, settings } = loaded.view
  return exists || settings.create ? Effect.succeed(loaded) : Effect.fail(new RevlogNotFound({ key: settings.key }))
}

/** All that changes in a handle: which moment it shows, and whether that can be believed. */
export class HandleState {
  readonly settings: Settings
  readonly turns: Turns
  moment: Moment
  /** Set while a commit may have landed that `moment` does not show. */
  isVoid = false
  /** The races that it has lost since its last commit. */
  losses = 0
  /** How long it last took to move to the store's latest moment. */
  loadMillis = 0
  /** Made by the first change that needs one. */
  lease: Lease | undefined
  /** Each is called when the handle moves to another moment. */
  readonly watchers = new Set<() => void>()
  /** The nodes that it has seen censored since it was opened. */
  private readonly erased = new Set<string>()

  constructor(
    readonly store: ByteStoreService,
    externalTexts: typeof ExternalTexts.Service | undefined,
    loaded: Loaded
  ) {
    this.settings = loaded.view.settings
    this.turns = new Turns(this.settings.key)
    this.moment = { view: loaded.view, snapshot: loaded.snapshot, externalTexts, fetcher: new Fetcher(store, loaded) }
  }

  /** Runs `use` on the handle's moment, which is loaded again first if it is void. */
  read<A, E>(use: (moment: Moment) => Effect.Effect<A, E>): Effect.Effect<A, E | OpenError> {
    return this.isVoid ? Effect.flatMap(this.revive(), use) : use(this.moment)
  }

  /** The same for those who cannot report a failure of the store, and then get the last moment that was certain. */
  peek<A, E>(use: (moment: Moment) => Effect.Effect<A, E>): Effect.Effect<A, E> {
    return this.isVoid ? Effect.flatMap(resultOf(this.revive()), () => use(this.moment)) : use(this.moment)
  }

  /** The store's latest moment, without moving to it. */
  latest(trust?: Trust): Effect.Effect<Moment, OpenError> {
    return Effect.suspend(() => {
      const { moment } = this
      return Effect.map(load(this.store, this.settings, moment, trust), (loaded) => after(moment, loaded))
    })
  }

  /** Moves to the store's latest moment. Call it in a turn. */
  catchUp(trust?: Trust): Effect.Effect<Moment, OpenError> {
    // What a reader has found meanwhile may be older, if it began sooner.
    return this.advance(trust, () => false)
  }

  /** `catchUp`, in a turn of its own. */
  refresh(): Effect.Effect<Moment, OpenError> {
    return this.turns.take(this.catchUp())
  }

  /** Needs no turn: whatever anyone finds from now on is later than the commit in doubt. */
  private revive(): Effect.Effect<Moment, OpenError> {
    return this.advance(undefined, () => !this.isVoid)
  }

  /** Loads until it has moved the handle itself, or another has moved it and that `willDo`. */
  private advance(trust: Trust | undefined, willDo: () => boolean): Effect.Effect<Moment, OpenError> {
    return Effect.suspend(() => {
      const { moment } = this
      const start = performance.now()
      return Effect.flatMap(this.latest(trust), (latest) => {
        this.loadMillis = performance.now() - start
        if (this.moment === moment) this.moveTo(latest)
        else if (!willDo()) return this.advance(trust, willDo)
        return requireExisting(this.moment)
      })
    })
  }

  moveTo(loaded: Loaded): void {
    const { index, extent } = loaded.view
    for (let rev = index === this.moment.view.index ? extent.revisions : 0; rev < extent.revisions; rev++) {
      if (index.flags(rev) & RevisionFlags.censored) this.erased.add(index.entry(rev).node)
    }
    this.moment = after(this.moment, loaded)
    this.isVoid = false
    for (const watcher of this.watchers) watcher()
  }

  /** Whether `view` is an older one, and still has a text that the handle knows to have been censored. */
  hasErased({ index }: View, rev: number): boolean {
    if (this.erased.size === 0 || index === this.moment.view.index) return false
    return (index.flags(rev) & RevisionFlags.censored) === 0 && this.erased.has(index.entry(rev).node)
  }
}

const after = ({ fetcher, externalTexts }: Moment, { view, snapshot }: Loaded): Moment => ({
  view,
  snapshot,
  externalTexts,
  fetcher: fetcher.follow({ view, snapshot })
})
