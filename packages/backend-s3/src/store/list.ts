import { mapBatches } from "#effect"
import type { ListedKey, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Bucket } from "../bucket/Bucket.js"
import { ownFolder } from "../format/names.js"
import { hasSizeOfRemoved } from "../format/rootCodec.js"
import type { ListedObject } from "../http/Requests.js"
import { checkName } from "./checkName.js"
import { holdsKey, loadHead } from "./Head.js"

const exists = (bucket: Bucket, key: string): Effect.Effect<boolean, StoreFailure> =>
  Effect.map(loadHead(bucket, key), (head) => (head._tag === "Root" ? holdsKey(head.root, key) : head._tag === "Plain"))

const keysAmong = Effect.fnUntraced(function* (bucket: Bucket, objects: Iterable<ListedObject>) {
  // Leaves out names that are not keys, such as the empty objects that consoles create for folders.
  const named = yield* Effect.filter(objects, ({ name }) => Effect.isSuccess(checkName(bucket, name)))
  // A plain object may have the size of a removed root by chance.
  const suspects = named.filter(({ size }) => hasSizeOfRemoved(size))
  const isRemoved = ({ name }: ListedObject) => Effect.map(exists(bucket, name), (isThere) => !isThere)
  const removed = new Set(yield* Effect.filter(suspects, isRemoved, { concurrency: 16 }))
  return named.filter((object) => !removed.has(object)).map(({ name, etag }) => ({ key: name, version: etag }))
})

/** One request for each 1,000 keys, and one for each removed key. */
export const list = (bucket: Bucket, prefix: string): Stream.Stream<ListedKey, StoreFailure> =>
  mapBatches(bucket.list(prefix, ownFolder), (page) => keysAmong(bucket, page))
