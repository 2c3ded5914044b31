import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteStoreService, Snapshot } from "../ByteStore.js"
import { isAlike, makeContainer } from "../kernel/view/Container.js"
import { ifUnchanged, loadGrown, type Loading, loadWhole } from "../kernel/view/load.js"
import type { Settings } from "../kernel/view/Settings.js"
import { variantOf, type View } from "../kernel/view/View.js"
import type { OpenError } from "../RevlogError.js"
import { backOff } from "./backOff.js"
import { failWith, openErrors } from "./errors.js"
import { SharedCache } from "./SharedCache.js"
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
export const hasOnlyGrown = ({ view, snapshot: old }: Loaded, snapshot: Snapshot): boolean =>
  snapshot.lineage === old.lineage &&
  // Each commit replaces a docket, so there only a lineage can tell.
  (snapshot.generation === old.generation || (view.container.docket !== undefined && old.lineage !== undefined))

/**
 * `store` relies on the store's generation and lineage, and `shared` on what closed handles have read too. `nothing` reads
 * the whole index again, uncached.
 */
export type Trust = "shared" | "store" | "nothing"

/** Unless its version proves a shared view to be current, all of it is compared with the files. */
function* loadShared(store: ByteStoreService, settings: Settings, snapshot: Snapshot): Loading<View> {
  const shared = SharedCache.current.find(store, settings)
  if (shared) {
    const { totals, buffered, caches, container } = shared.view
    const view = variantOf(shared.view, totals, buffered, caches, settings)
    const isSame = shared.isVersionUnique && shared.version === snapshot.version
    const mayHaveGrown = shared.generation === snapshot.generation && !container.docket
    const hasSameFiles = isAlike(makeContainer(settings, container.header, container.docket), container)
    const current =
      hasSameFiles && (isSame ? yield* ifUnchanged(view) : mayHaveGrown && (yield* loadGrown(view, "all")))
    if (current) return current
    SharedCache.current.drop(store, settings)
  }
  return yield* loadWhole(settings)
}

function* loadSince(known: Loaded, snapshot: Snapshot, trust: Trust): Loading<View> {
  const { view } = known
  const isSame = trust !== "nothing" && known.snapshot.isVersionUnique && known.snapshot.version === snapshot.version
  if (isSame && (yield* ifUnchanged(view))) return view
  const isSameFile = snapshot.generation === known.snapshot.generation && !view.container.docket
  // Another program may have truncated the file and appended up to the same last entry. Only comparing the whole index
  // shows that.
  const compared = trust !== "nothing" && hasOnlyGrown(known, snapshot) ? "last" : isSameFile && "all"
  return (compared && (yield* loadGrown(view, compared))) || (yield* loadWhole(view.settings))
}

/**
 * Loads the revlog as it is now, whether or not it exists. With `known`, it reads only what is new, and keeps the caches
 * if it can. It starts again if a writer replaces the files meanwhile.
 */
export const load = (
  store: ByteStoreService,
  settings: Settings,
  known?: Loaded,
  trust: Trust = "store",
  attempt = 1
): Effect.Effect<Loaded, OpenError> => {
  const { key } = settings
  const again = () => Effect.flatMap(backOff(attempt), () => load(store, settings, known, trust, attempt + 1))
  if (trust === "nothing") SharedCache.current.drop(store, settings)
  const loading = (snapshot: Snapshot) =>
    known
      ? loadSince(known, snapshot, trust)
      : trust === "shared"
        ? loadShared(store, settings, snapshot)
        : loadWhole(settings)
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
