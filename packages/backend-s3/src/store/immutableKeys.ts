/** A key that is written only once needs no root. It is a plain object, which one request writes or reads. */
import { type Edit, ShortRead, type Snapshot, StaleSnapshot, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Bucket } from "../bucket/Bucket.js"
import { startsLikeRoot } from "../format/rootCodec.js"
import { BucketSnapshot } from "./BucketSnapshot.js"
import { loadHead } from "./Head.js"

/** The content of the plain object that these edits make, if they make one. */
export const immutableBytesIn = (
  { key, head }: BucketSnapshot,
  [edit, other]: ReadonlyArray<Edit<unknown>>
): Uint8Array | undefined => {
  const bytes = head._tag === "Missing" && !other && edit?.file === key && "bytes" in edit ? edit.bytes : undefined
  return ArrayBuffer.isView(bytes) && !startsLikeRoot(bytes) ? bytes : undefined
}

export const putImmutable = (bucket: Bucket, key: string, bytes: Uint8Array): Effect.Effect<Snapshot, StoreError> =>
  Effect.map(bucket.put(key, bytes), (etag) => {
    const head = { _tag: "Plain", etag, size: bytes.length, modified: Date.now(), start: new Uint8Array() } as const
    return new BucketSnapshot(bucket, key, head)
  })

/**
 * A snapshot that trusts the caller's size and sends no request. An object of another size is a root, which happens if
 * a wrapper dropped `immutable`.
 */
export const immutableSnapshot = (bucket: Bucket, key: string, size: number): Snapshot => ({
  key,
  version: "final",
  generation: "final",
  size: (file) => Effect.succeed(file === key ? Option.some(size) : Option.none()),
  read: Effect.fnUntraced(function* (file, range) {
    if (file !== key || range.end > size)
      return yield* new ShortRead({ file, end: range.end, size: file === key ? size : 0 })
    if (range.start >= range.end) return new Uint8Array()
    const object = yield* bucket.get(key, range)
    if (!object) return yield* new StaleSnapshot({ key })
    if (object.size === size && object.bytes.length === range.end - range.start) return object.bytes
    return yield* new BucketSnapshot(bucket, key, yield* loadHead(bucket, key)).read(file, range)
  })
})
