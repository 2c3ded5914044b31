import { inSpan } from "#effect"
import type { ByteStoreService, Edit, OpenHints, Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Bucket } from "../bucket/Bucket.js"
import { BucketSnapshot } from "./BucketSnapshot.js"
import { checkName } from "./checkName.js"
import { commit } from "./commit.js"
import { type Head, loadHead } from "./Head.js"
import { list } from "./list.js"

export const makeStore = (bucket: Bucket): ByteStoreService => ({
  open: (key: string, { isMissing = false }: OpenHints = {}) =>
    checkName(bucket, key).pipe(
      Effect.flatMap(() => (isMissing ? Effect.succeed<Head>({ _tag: "Missing" }) : loadHead(bucket, key))),
      Effect.map((head) => new BucketSnapshot(bucket, key, head, isMissing)),
      inSpan("S3Store.open", { key })
    ),

  commit: <E>(snapshot: Snapshot, edits: ReadonlyArray<Edit<E>>) =>
    snapshot instanceof BucketSnapshot
      ? Effect.forEach(edits, (edit) => checkName(bucket, edit.file), { discard: true }).pipe(
          Effect.andThen(bucket.server.requireFit(snapshot.key)),
          Effect.andThen(commit(snapshot, edits)),
          inSpan("S3Store.commit", { key: snapshot.key })
        )
      : Effect.die(new Error("The snapshot came from another store.")),

  list: (prefix) => list(bucket, prefix)
})
