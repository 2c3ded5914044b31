import { StoreFailure } from "@revlog/core"
import { backOff } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { Bucket } from "../bucket/Bucket.js"
import { requestBackoff } from "../bucket/retry.js"
import type { Root } from "../format/Root.js"
import { type Head, loadHead, rootOf } from "../store/Head.js"
import { swapRoot } from "../store/swapRoot.js"

/** The key that gc works on. */
export interface KeyInBucket {
  readonly bucket: Bucket
  readonly key: string
}

/** After this many lost races gc gives way to the writers, and leaves the work to a later run. */
const maxRaces = 30

/**
 * Applies `change` to the latest root, and retries until that lands or `change` gives `undefined`. `change` must give
 * `undefined` for a root that already has its effect. Returns the last head seen, and never overwrites a plain object.
 */
export const updateRoot = Effect.fnUntraced(function* (
  { bucket, key }: KeyInBucket,
  change: (root: Root) => Root | undefined
): Effect.fn.Return<Head, StoreFailure> {
  for (let race = 0; ; race++) {
    const head = yield* loadHead(bucket, key)
    const root = head._tag === "Plain" || race === maxRaces ? undefined : change(rootOf(head))
    if (root === undefined) return head
    yield* bucket.server.requireConditionalWrites(key)
    const swap = yield* Effect.catchTag(swapRoot(bucket, key, head, root), "OutcomeUnknown", ({ cause }) => {
      const { reason, detail } = cause as StoreFailure
      return new StoreFailure({ key, reason, detail: `${detail} Nothing is lost; run gc again.`, cause })
    })
    if (swap.outcome === "Landed") return swap.head
    yield* backOff(Math.min(race + 1, 3), requestBackoff)
  }
})
