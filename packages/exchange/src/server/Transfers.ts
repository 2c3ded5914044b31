/** Bounds the memory of a server's pulls and pushes. docs/internals/server.md explains the shares. */
import { genWith } from "#effect"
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

/** Every stalled push holds this much. */
const smallUpload = MiB / 4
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

const releasing = (...pools: Array<MemoryPool>): Effect.Effect<object, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => ({})),
    (owner) => Effect.sync(() => pools.forEach((pool) => pool.release(owner)))
  )

export class Transfers {
  private readonly calls = { read: new Set<Call>(), write: new Set<Call>() }
  /** The replies that nobody has begun to read, and when each was made. */
  readonly unread = new Map<Call, number>()

  private readonly smallReplies = new MemoryPool(6)
  private readonly largeReplies = new MemoryPool(128 * MiB)
  private readonly smallUploads = new MemoryPool(16)
  private readonly largeUploads = new MemoryPool(96 * MiB)
  /** An upload takes this last, and so never waits while it holds a place here. */
  private readonly largeTexts = new MemoryPool(2)

  constructor(private readonly max = 64) {}

  /** Counts a call as a transfer until it ends, or refuses it. */
  admit(call: Call, access: Access): Effect.Effect<void, Refusal> {
    return genWith(this, function* () {
      const calls = this.calls[access]
      for (const [other, since] of this.unread) if (performance.now() - since > maxUnreadMillis) yield* other.end
      if (calls.has(call)) return
      if (calls.size >= this.max)
        return yield* new Refusal({
          status: 503,
          message: "the server is busy; try again",
          headers: { "retry-after": "10", connection: "close" }
        })
      calls.add(call)
      call.atEnd(Effect.sync(() => (calls.delete(call), this.unread.delete(call))))
    })
  }

  /** The reservations for the attempts at one reply. Each is as large as the earlier ones have needed. */
  reservations(isLong: boolean): Effect.Effect<Reservation, never, Scope.Scope> {
    const { smallReplies, largeReplies } = this
    let share = isLong ? cloneShare : 0
    return Effect.gen(function* () {
      const owner = yield* releasing(smallReplies, largeReplies)
      yield* share > 0 ? largeReplies.reserve(owner, share) : smallReplies.reserve(owner, 1)
      const tryGrow = (textSize: number): boolean => {
        const needed = Math.min(Math.max(cloneShare, 2 ** Math.ceil(Math.log2(4 * textSize))), largeReplies.capacity)
        if (textSize <= smallText || needed <= share) return true
        if (!largeReplies.tryReserve(owner, (share = needed))) return false
        return (smallReplies.release(owner), true)
      }
      return { tryGrow, isWanted: () => (share > 0 ? largeReplies : smallReplies).hasWaiters }
    })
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
