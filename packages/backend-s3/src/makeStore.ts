import { inSpan } from "#effect"
import type {
  ByteStoreService,
  CommitError,
  CommitOptions,
  Edit,
  OpenKeyOptions,
  Snapshot,
  StoreError
} from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Bucket } from "./bucket/Bucket.js"
import { deleteKey, erase } from "./gc/erase.js"
import { BucketSnapshot } from "./store/BucketSnapshot.js"
import { checkName } from "./store/checkName.js"
import { commit } from "./store/commit.js"
import { loadHead } from "./store/Head.js"
import { immutableBytesIn, immutableSnapshot, putImmutable } from "./store/immutableKeys.js"
import { list } from "./store/list.js"
import { Spills } from "./store/Spills.js"

const open = Effect.fnUntraced(function* (
  bucket: Bucket,
  key: string,
  { uncached, knownSize, willCommit }: OpenKeyOptions = {}
): Effect.fn.Return<Snapshot, StoreError> {
  yield* checkName(bucket, key)
  if (uncached) bucket.segments.drop(key)
  if (knownSize?._tag === "Some") return immutableSnapshot(bucket, key, knownSize.value)
  if (knownSize) return new BucketSnapshot(bucket, key, { _tag: "Missing" }, true)
  const load = Effect.map(loadHead(bucket, key), (head) => new BucketSnapshot(bucket, key, head))
  if (!willCommit) return yield* load
  // A probe that fails is run again by the commit, which reports it.
  const [snapshot] = yield* Effect.all([load, Effect.ignore(bucket.server.requireConditionalWrites(key))], {
    concurrency: 2
  })
  return snapshot
})

const commitTo = Effect.fnUntraced(function* <E>(
  spills: Spills,
  snapshot: BucketSnapshot,
  edits: ReadonlyArray<Edit<E>>,
  options: CommitOptions = {}
): Effect.fn.Return<Snapshot, CommitError | E> {
  const { bucket, key } = snapshot
  for (const { file } of edits) yield* checkName(bucket, file)
  if (options.immutable && edits.every(({ _tag }) => _tag === "Remove")) return yield* deleteKey(snapshot, edits)
  const immutableBytes = options.immutable && immutableBytesIn(snapshot, edits)
  if (immutableBytes) return yield* putImmutable(bucket, key, immutableBytes)

  yield* bucket.server.requireConditionalWrites(key)
  const next = yield* commit(snapshot, edits, yield* spills.take(snapshot))
  yield* options.erase ? erase(next) : spills.after(snapshot, edits, next)
  return next
})

export const makeStore = (bucket: Bucket, spills = new Spills()): ByteStoreService => ({
  open: (key, options) => open(bucket, key, options).pipe(inSpan("S3Store.open", { key })),
  commit: (snapshot, edits, options) =>
    snapshot instanceof BucketSnapshot
      ? commitTo(spills, snapshot, edits, options).pipe(inSpan("S3Store.commit", { key: snapshot.key }))
      : Effect.die(new Error("The snapshot came from another store.")),
  list: (prefix) => list(bucket, prefix)
})
