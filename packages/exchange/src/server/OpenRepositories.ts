import { genWith, provideScope } from "#effect"
import { once } from "@revlog/core/internal"
import type { Repository } from "@revlog/mercurial"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { LRUCache } from "lru-cache"
import type { Failure, Open } from "./api.js"
import type { Call } from "./Call.js"

/** What the idle repositories may cache in all, and the most that one does. */
const [maxBytes, maxBytesOfOne] = [64 * 2 ** 20, 48 * 2 ** 20]
/** For the indexes of the changelog and the manifest, and the graph. */
const bytesPerChangeset = 250

interface Handle {
  readonly open: Effect.Effect<Repository.Repository, Failure>
  readonly scope: Effect.Effect<Parameters<typeof Scope.close>[0] & Scope.Scope>
  calls: number
  /** A handle caches about three times the bytes that have gone through it. */
  bytes: number
  historyLength: number
}

/** Opens repositories on demand, shares each among its calls, and keeps the last ones in an LRU cache. */
export class OpenRepositories<R> {
  private readonly inUse = new Map<string, Handle>()
  private readonly idle: LRUCache<string, Handle>
  private readonly toClose: Array<Handle> = []

  constructor(
    private readonly open: Open<R>,
    max = 64
  ) {
    this.idle = new LRUCache({
      max: Math.max(1, max),
      maxSize: maxBytes,
      sizeCalculation: ({ bytes, historyLength }) =>
        Math.min(bytes + bytesPerChangeset * historyLength + 1, maxBytesOfOne),
      dispose: (handle, _, reason) => reason === "evict" && this.toClose.push(handle)
    })
  }

  /** The repository at the call's path, which stays open until the call has ended. */
  get(call: Call): Effect.Effect<Repository.Repository, Failure, R> {
    return genWith(this, function* () {
      const [{ path }, context] = [call, yield* Effect.context<R>()]
      const handle = this.inUse.get(path) ?? this.idle.get(path) ?? this.newHandle(path, context)
      this.idle.delete(path)
      this.inUse.set(path, handle)
      handle.calls++
      let isOpen = false
      call.atEnd(Effect.suspend(() => this.leave(call, handle, isOpen && !call.hasFailed)))
      return yield* Effect.tap(handle.open, () => Effect.sync(() => (isOpen = true)))
    })
  }

  private newHandle(path: string, context: Context.Context<R>): Handle {
    const scope = once(Scope.make())
    const open = Effect.flatMap(scope, (scope) => Effect.provide(provideScope(this.open(path), scope), context))
    return { open: once(open as Handle["open"]), scope, calls: 0, bytes: 0, historyLength: 0 }
  }

  /** After a failure the next call opens it anew, since it may have been removed or replaced. */
  private leave(
    { path, bytesReceived, bytesSent, historyLength }: Call,
    handle: Handle,
    isSound: boolean
  ): Effect.Effect<void> {
    const isCurrent = this.inUse.get(path) === handle
    handle.bytes += 3 * (bytesReceived + bytesSent)
    handle.historyLength ||= historyLength
    if (isCurrent && (!isSound || handle.calls === 1)) this.inUse.delete(path)
    if (--handle.calls === 0) {
      if (isCurrent && isSound) this.idle.set(path, handle)
      else this.toClose.push(handle)
    }
    const close = ({ scope }: Handle) => Effect.flatMap(scope, (scope) => Scope.close(scope, Exit.void))
    return Effect.forEach(this.toClose.splice(0), close, { discard: true })
  }
}
