import type { ByteStoreService, Edit, Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Bucket } from "../bucket/Bucket.js"
import { BucketSnapshot } from "./BucketSnapshot.js"
import { checkName } from "./checkName.js"
import { commit } from "./commit.js"
import { loadHead } from "./Head.js"
import { list } from "./list.js"

const span = (name: string, key: string) => Effect.withSpan(name, { attributes: { key }, captureStackTrace: false })

export const makeStore = (bucket: Bucket): ByteStoreService => ({
  open: (key) =>
    checkName(bucket, key).pipe(
      Effect.flatMap(() => loadHead(bucket, key)),
      Effect.map((head) => new BucketSnapshot(bucket, key, head)),
      span("S3Store.open", key)
    ),

  commit: <E>(snapshot: Snapshot, edits: ReadonlyArray<Edit<E>>) =>
    snapshot instanceof BucketSnapshot
      ? Effect.forEach(edits, (edit) => checkName(bucket, edit.file), { discard: true }).pipe(
          Effect.zipRight(bucket.server.requireFit(snapshot.key)),
          Effect.zipRight(commit(snapshot, edits)),
          span("S3Store.commit", snapshot.key)
        )
      : Effect.dieMessage("The snapshot came from another store."),

  list: (prefix) => list(bucket, prefix)
})
