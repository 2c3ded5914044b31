import * as Effect from "effect/Effect"
import type { Revlog } from "./api.js"
import { handleStateOf } from "./handle.js"

/** Frees the texts and the data that a handle has cached. It keeps its index. */
export const dropCaches = (log: Revlog): Effect.Effect<void> =>
  Effect.suspend(() => handleStateOf(log)!.peek(({ view }) => Effect.sync(() => view.caches.clear())))
