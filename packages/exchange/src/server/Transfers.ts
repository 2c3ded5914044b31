/** Bounds the memory of a server's pulls and pushes. docs/internals/server.md explains the shares. */
import { genWith } from "#effect"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Input } from "../bytes/Input.js"
import { BadBundle } from "../ExchangeError.js"
import type { Access } from "./api.js"
import type { Call } from "./Call.js"
import { MemoryPool } from "./MemoryPool.js"
import { Refusal } from "./Refusal.js"
import type { Reservation } from "./resumable.js"

const MiB = 2 ** 20

/** A short pull or a small push with no larger text needs only a place among the small ones. */
const smallText = 2 * MiB
const cloneShare = 32 * MiB
/** Up to this many replies, or repositories being pulled, nothing is given up to save memory. */
const fewReplies = 4
const changesetsPerTransfer = 2000

/** Every stalled push holds this much. */
const smallUpload = MiB / 8
const maxUploadShare = 64 * MiB
const maxSilentSeconds = 15

/** A reply of which nothing has been sent or asked for after so long has been dropped by the application. */
const maxUnreadMillis = 30_000

/** A request's body that has its share of memory. */
export interface Upload {
  readonly body: Input<never>
  /** Fails once the client has fallen silent while others wait for that share. */
  readonly stalled: Effect.Effect<never, BadBundle>
  /** Waits until there is room for a text, which a few bytes of a delta can make. */
  readonly beforeBatch: (textSize: number) => Effect.Effect<void>
}

const busy = (): Refusal =>
  new Refusal({
    status: 503,
    message: "the server is busy; try again",
    headers: { "retry-after": "10", connection: "close" }
  })

const releasing = (...pools: Array<MemoryPool>): Effect.Effect<object, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => ({})),
    (owner) => Effect.sync(() => pools.forEach((pool) => pool.release(owner)))
  )

export class Transfers {
  private readonly calls = { read: new Set<Call>(), write: new Set<Call>() }
  /** The replies that nobody has begun to read, and when each was made. */
  readonly unread = new Map<Call, number>()
  private readonly attempts = new WeakMap<Repository.Offer, number>()

  private readonly smallReplies = new MemoryPool(6)
  /** It shrinks while uploads take memory, since those cannot give way. */
  private readonly largeReplies = new MemoryPool(128 * MiB, () => 160 * MiB - this.largeUploads.used)
  private readonly smallUploads = new MemoryPool(16)
  private readonly largeUploads = new MemoryPool(96 * MiB)
  /** An upload takes this last, and so never waits while it holds a place here. */
  private readonly largeTexts = new MemoryPool(2)

  constructor(private readonly max = 64) {}

  /** Whether so many repositories are being pulled that there is no memory for caching a clone. */
  get hasManyRepositories(): boolean {
    return this.repositoriesPulled > fewReplies
  }

  private get repositoriesPulled(): number {
    return new Set(Array.from(this.calls.read, ({ path }) => path)).size
  }

  /** Counts a call as a transfer until it ends, or refuses it. */
  admit(call: Call, access: Access): Effect.Effect<void, Refusal> {
    return genWith(this, function* () {
      const calls = this.calls[access]
      for (const [other, since] of this.unread) if (performance.now() - since > maxUnreadMillis) yield* other.end
      if (calls.has(call)) return
      if (calls.size >= this.max) return yield* busy()
      calls.add(call)
      call.atEnd(Effect.sync(() => (calls.delete(call), this.unread.delete(call))))
    })
  }

  /** Refuses a pull from one more repository, if the indexes of those that pulls keep open would take too much memory. */
  admitHistory(call: Call): Effect.Effect<void, Refusal> {
    const others = [...this.calls.read].filter((it) => it !== call && it.historyLength > 0)
    const lengths = new Map(others.map(({ path, historyLength }) => [path, historyLength]))
    const total = [...lengths.values()].reduce((sum, it) => sum + it, call.historyLength)
    const hasRoom = lengths.has(call.path) || lengths.size < fewReplies || total <= this.max * changesetsPerTransfer
    if (hasRoom) return Effect.void
    this.calls.read.delete(call)
    return busy()
  }

  /** The reservations for the attempts at one reply. Each is as large as the earlier ones have needed. */
  reservations(offer: Repository.Offer, isLong: boolean): Effect.Effect<Reservation, never, Scope.Scope> {
    const { smallReplies, largeReplies } = this
    const working = this.workingOn(offer)
    let share = isLong ? cloneShare : 0
    return genWith(this, function* () {
      // Clones of one repository share its caches, and those of several each fill their own.
      if (isLong && this.repositoriesPulled > 1) share = Math.max(share, 2 * cloneShare)
      const owner = yield* releasing(smallReplies, largeReplies)
      yield* share > 0 ? largeReplies.reserve(owner, share) : smallReplies.reserve(owner, 1)
      yield* working
      const tryGrow = (textSize: number): boolean => {
        const needed = Math.min(Math.max(cloneShare, 2 ** Math.ceil(Math.log2(4 * textSize))), largeReplies.capacity)
        if (textSize <= smallText || needed <= share) return true
        if (!largeReplies.tryReserve(owner, (share = needed))) return false
        return (smallReplies.release(owner), true)
      }
      return { tryGrow, isWanted: () => (share > 0 ? largeReplies : smallReplies).hasWaiters }
    })
  }

  /** Counts an attempt. A repository's caches are outside the shares, so with many replies open it keeps them only while one works. */
  private workingOn(offer: Repository.Offer): Effect.Effect<unknown, never, Scope.Scope> {
    const count = (change: number): number => {
      const attempts = (this.attempts.get(offer) ?? 0) + change
      this.attempts.set(offer, attempts)
      return attempts
    }
    return Effect.acquireRelease(
      Effect.sync(() => count(1)),
      () =>
        Effect.suspend(() => (count(-1) === 0 && this.calls.read.size > fewReplies ? offer.dropCaches : Effect.void))
    )
  }

  /** Waits until there is room for a body of about `size` bytes. A small one is read first, so that its client cannot hold a share. */
  upload(body: Input<never>, size: number): Effect.Effect<Upload, BadBundle, Scope.Scope> {
    return genWith(this, function* () {
      const isSmall = yield* Effect.map(
        body.upTo(smallUpload),
        (start) => (body.putBack(start), start.length < smallUpload)
      )
      const pool = isSmall ? this.smallUploads : this.largeUploads
      const [{ largeTexts }, owner] = [this, yield* releasing(pool, this.largeTexts)]
      yield* pool.reserve(owner, isSmall ? 1 : Math.min(8 * MiB + 3 * size, maxUploadShare))
      const takePlace = yield* Effect.cached(largeTexts.reserve(owner, 1))
      const beforeBatch = (textSize: number) => (textSize > smallText ? takePlace : Effect.void)
      if (isSmall) return { body, stalled: Effect.never, beforeBatch }

      let silentSeconds: number | undefined
      const source = Effect.suspend(() => {
        silentSeconds = 0
        return Effect.map(body.some(), (bytes) => ((silentSeconds = undefined), bytes))
      })
      const isWanted = (): boolean => pool.hasWaiters || largeTexts.hasWaiters
      const stalled = Effect.gen(function* () {
        do yield* Effect.sleep("1 second")
        while (silentSeconds === undefined || ++silentSeconds < maxSilentSeconds || !isWanted())
        return yield* new BadBundle({ reason: "Truncated", detail: "its sender fell silent while others were waiting" })
      })
      return { body: new Input<never>(source), stalled, beforeBatch }
    })
  }
}
