/** The parts of a working copy's state that affect which changesets are visible. */
import { bytesToHex } from "@noble/hashes/utils.js"
import { nullNode, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { toByteString } from "../format/ByteString.js"
import { retryStale } from "../store/retries.js"
import type { HgDirectory } from "./RepositoryLayout.js"

const docketMarker = "dirstate-v2\n"
const nodeSize = 20
const wideNodeSize = 32

/** The nodes of the working copy's parents. */
export const workingParents: (home: HgDirectory) => Effect.Effect<Array<string>, StoreError> = Effect.fnUntraced(
  function* ({ store, folder }: HgDirectory) {
    const snapshot = yield* store.open(`${folder}dirstate`)
    const size = Option.getOrElse(yield* snapshot.size(snapshot.key), () => 0)
    if (size < 2 * nodeSize) return []
    const start = yield* snapshot.read(snapshot.key, {
      start: 0,
      end: Math.min(size, docketMarker.length + 2 * wideNodeSize)
    })
    const places = toByteString(start).startsWith(docketMarker)
      ? [docketMarker.length, docketMarker.length + wideNodeSize]
      : [0, nodeSize]
    return places.map((at) => bytesToHex(start.subarray(at, at + nodeSize))).filter((node) => node !== nullNode)
  },
  retryStale
)
