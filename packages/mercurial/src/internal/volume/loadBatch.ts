import { forEachPooled } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { RevlogName } from "../format/names.js"
import { readsAtOnce } from "../layout/RepositoryLayout.js"
import { keyOf } from "../layout/revlogs.js"
import type { VolumeLayout } from "./Volume.js"

/** Fewer revlogs may lie far apart, and are better read one by one. */
const minPrefetched = 16

/**
 * Loads some revlogs with `load`, after one step has fetched them all. Only stores that still need requests get several
 * fibers.
 */
export const loadBatch = <A, E>(
  layout: VolumeLayout,
  names: ReadonlyArray<RevlogName>,
  load: (name: RevlogName, at: number) => Effect.Effect<A, E>
): Effect.Effect<Array<A>, E> => {
  const loading = forEachPooled([...names.keys()], readsAtOnce(layout), (at) => load(names[at]!, at))
  if (names.length < minPrefetched) return loading
  return Effect.andThen(layout.volume.prefetch(names.map((name) => keyOf(layout, `${name}.i`))), loading)
}
