import { beforeAll, it } from "@effect/vitest"
import { S3Store } from "@revlog/backend-s3"
import { conformance } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import { describeNeeding } from "../../../test/support/needs.js"
import { freshBucket, s3Client } from "../../../test/support/s3.js"

describeNeeding(["s3"], "the ByteStore contract", () => {
  let bucket: string
  beforeAll(async () => void (bucket = await freshBucket()))

  for (const { name, check } of conformance) {
    it.live(name, () => Effect.provide(check, S3Store.layer({ bucket, prefix: "some/where", client: s3Client() })))
  }
})
