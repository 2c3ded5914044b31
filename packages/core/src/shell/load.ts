import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteStoreService, Snapshot } from "../ByteStore.js"
import { isUnchanged, loadGrown, type Loading, loadWhole } from "../kernel/view/load.js"
import type { Settings } from "../kernel/view/Settings.js"
import type { View } from "../kernel/view/View.js"
import type { OpenError } from "../RevlogError.js"
import { backOff } from "./backOff.js"
import { failWith, openErrors } from "./errors.js"
import { type Known, SharedCache } from "./SharedCache.js"
import { openSnapshot, readRange, uncached } from "./storeCalls.js"

/** A view, and the snapshot that it was made from. */
export interface Loaded {
  readonly view: View
  readonly snapshot: Snapshot
}

const MAX_ATTEMPTS = 200
/** Beside a writer that never pauses, every snapshot is outdated, so the rechecks are limited. */
const MAX_RECHECKS = 3

const runLoading = <A>(
  snapshot: Snapshot,
  loading: Loading<A>,
  reply?: Uint8Array | number
): Effect.Effect<A, OpenError> => {
  try {
    const step = loading.next(reply)
    if (step.done) return Effect.succeed(step.value)
    const { file, range } = step.value
    return range
      ? Effect.flatMap(readRange(snapshot, file, range), (bytes) => runLoading(snapshot, loading, bytes))
      : Effect.flatMap(snapshot.size(file), (size) => runLoading(snapshot, loading, Option.getOrUndefined(size)))
  } catch (thrown) {
    return failWith(openErrors, thrown)
  }
}

/** Whether the store guarantees that the revlog has only been appended to since `known`. */
export const hasOnlyGrown = ({ view, snapshot: old }: Known, snapshot: Snapshot): boolean =>
  snapshot.lineage === old.lineage &&
  // Each commit replaces a docket, so there only a lineage can tell.
  (snapshot.generation === old.generation || (view.container.docket !== undefined && old.lineage !== undefined))

/**
 * `store` relies on the store's generation and lineage. `shared` starts from what a closed handle has read, and compares all of
 * that with the files unless their version is unique. `nothing` reads the whole index again, uncached.
 */
export type Trust = "shared" | "store" | "nothing"

function* loadSince(known: Known, snapshot: Snapshot, trust: Trust): Loading<View> {
  const { view, snapshot: old } = known
  if (trust !== "nothing" && old.isVersionUnique && old.version === snapshot.version && (yield* isUnchanged(view)))
    return view
  const isSameFile = snapshot.generation === old.generation && !view.container.docket
  // Another program may have truncated the file and appended up to the same last entry. Only comparing the whole index
  // shows that.
  const compared = trust === "store" && hasOnlyGrown(known, snapshot) ? "last" : isSameFile && "all"
  return (compared && (yield* loadGrown(view, compared))) || (yield* loadWhole(view.settings))
}

/**
 * Loads the revlog as it is now, whether or not it exists. With `known`, it reads only what is new, and keeps the caches
 * if it can. It starts again if a writer replaces the files meanwhile.
 */
export const load = (
  store: ByteStoreService,
  settings: Settings,
  known?: Known,
  trust: Trust = "store",
  attempt = 1
): Effect.Effect<Loaded, OpenError> => {
  const { key } = settings
  const again = () => Effect.flatMap(backOff(attempt), () => load(store, settings, known, trust, attempt + 1))
  if (trust === "nothing") SharedCache.current.drop(store, settings)
  const loading = (snapshot: Snapshot) => {
    const from = trust === "shared" ? SharedCache.current.find(store, settings) : known
    return from ? loadSince(from, snapshot, trust) : loadWhole(settings)
  }
  return Effect.flatMap(openSnapshot(store, key, trust === "nothing" ? uncached : undefined), (snapshot) =>
    Effect.matchEffect(runLoading(snapshot, loading(snapshot)), {
      onFailure: (error) => (error._tag === "StaleSnapshot" && attempt < MAX_ATTEMPTS ? again() : Effect.fail(error)),
      onSuccess: (view) => {
        const loaded = { view, snapshot }
        if (attempt > MAX_RECHECKS || !snapshot.isOutdated?.()) return Effect.succeed(loaded)
        // Another program may have truncated the files and appended again, so these bytes may not match these sizes.
        return Effect.flatMap(openSnapshot(store, key), (now) =>
          hasOnlyGrown(loaded, now) ? Effect.succeed(loaded) : again()
        )
      }
    })
  )
}
