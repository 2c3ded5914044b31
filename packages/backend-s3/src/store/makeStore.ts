import { inSpan } from "#effect"
import { type ByteStoreService, type Edit, MissingKey, type Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Bucket } from "../bucket/Bucket.js"
import { BucketSnapshot } from "./BucketSnapshot.js"
import { checkName } from "./checkName.js"
import { commit } from "./commit.js"
import { loadHead } from "./Head.js"
import { list } from "./list.js"
import { Spills } from "./Spills.js"

export const makeStore = (bucket: Bucket, spills = new Spills()): ByteStoreService => ({
  open: (key) =>
    checkName(bucket, key).pipe(
      Effect.flatMap(() => Effect.serviceOption(MissingKey)),
      Effect.flatMap((missing) =>
        Option.getOrUndefined(missing)?.key === key
          ? Effect.succeed(new BucketSnapshot(bucket, key, { _tag: "Missing" }, true))
          : Effect.map(loadHead(bucket, key), (head) => new BucketSnapshot(bucket, key, head))
      ),
      inSpan("S3Store.open", { key })
    ),

  commit: <E>(snapshot: Snapshot, edits: ReadonlyArray<Edit<E>>) =>
    snapshot instanceof BucketSnapshot
      ? Effect.forEach(edits, (edit) => checkName(bucket, edit.file), { discard: true }).pipe(
          Effect.andThen(bucket.server.requireFit(snapshot.key)),
          Effect.andThen(spills.take(snapshot)),
          Effect.flatMap((spilled) => commit(snapshot, edits, spilled)),
          Effect.tap((next) => spills.after(snapshot, edits, next)),
          inSpan("S3Store.commit", { key: snapshot.key })
        )
      : Effect.die(new Error("The snapshot came from another store.")),

  list: (prefix) => list(bucket, prefix)
})
