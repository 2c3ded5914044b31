import { callback, durationFrom } from "#effect"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Entry } from "../Entry.js"
import { sameNodes, type View } from "../kernel/view/View.js"
import { InvalidArgument, type OpenError } from "../RevlogError.js"
import type { WatchOptions } from "./api.js"
import type { HandleState } from "./HandleState.js"
import { entryBatches } from "./queries.js"
import { fromBatches } from "./streams.js"

/** Succeeds once the handle shows another view than `seen`. */
const moved = (state: HandleState, seen: View): Effect.Effect<void> =>
  callback((resume) => {
    const watcher = (): void => {
      if (state.context.view === seen) return
      state.watchers.delete(watcher)
      resume(Effect.void)
    }
    state.watchers.add(watcher)
    watcher()
    return Effect.sync(() => state.watchers.delete(watcher))
  })

export const watch = (state: HandleState, options?: WatchOptions): Stream.Stream<Entry, OpenError> =>
  Stream.suspend(() => {
    const every = Option.getOrElse(durationFrom(options?.every ?? "1 second"), () => Duration.zero)
    let start = options?.start
    if (Duration.toMillis(every) <= 0 || (start !== undefined && !(Number.isInteger(start) && start >= 0))) {
      const detail = "every must be above zero, and start a revision number"
      return Stream.fail(new InvalidArgument({ key: state.settings.key, detail }))
    }
    let seen = state.context.view
    let isDue = true
    let nextBatch: ReturnType<typeof entryBatches> = Effect.succeed(undefined)
    const awaitNews = Effect.gen(function* () {
      // The store is polled only after a timeout. If the handle has moved, it has just asked the store itself.
      isDue ||= Option.isNone(yield* Effect.timeoutOption(Effect.interruptible(moved(state, seen)), every))
      if (isDue) yield* state.refresh()
      isDue = false
      const { view } = state.context
      nextBatch = entryBatches(view, { start: start ?? sameNodes(seen, view) })
      // A cursor may be ahead of a store that is read through a cache.
      if (start! <= view.totals.revisions) start = undefined
      seen = view
      return []
    })
    return fromBatches(
      Effect.suspend(() => Effect.flatMap(nextBatch, (batch) => (batch ? Effect.succeed(batch) : awaitNews)))
    )
  })
