/** Without locks, a delivery changes the marks after the changelog. Readers see them changed from the moment that it lands. */
import type { Node, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Delivery } from "../adding/Delivery.js"
import { readDelivery } from "../intent/Intent.js"
import { hasLocks } from "../journal/locks.js"
import { withMoves, withRoots } from "../marks/MarkChanges.js"
import type { Marks } from "../marks/Marks.js"
import type { Store } from "../store/Store.js"

export const deliveryIn = (store: Store): Effect.Effect<Delivery | undefined, StoreError> =>
  hasLocks(store) ? Effect.succeed(undefined) : readDelivery(store)

/** `has` says whether the reader sees a changeset. */
export const marksAfter = (marks: Marks, delivery: Delivery | undefined, has: (node: Node) => boolean): Marks =>
  delivery && (!delivery.changesets || has(delivery.changesets.last))
    ? {
        markers: marks.markers,
        bookmarks: withMoves(marks.bookmarks, delivery.marks.bookmarks),
        phaseRoots: withRoots(marks.phaseRoots, delivery.roots, delivery.marks.droppedRoots)
      }
    : marks
