import { S3Store } from "@revlog/backend-s3"
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import { crowd } from "../../../test/support/crowd.js"
import { tempFolder } from "../../../test/support/folders.js"
import { hg6, hg7 } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { fuzzScale } from "../../../test/support/random.js"
import { freshBucket, s3Client } from "../../../test/support/s3.js"
import { copy, placeIn, run } from "../../mercurial/test/support.js"

describeNeeding(["hg", "hg7", "s3"], "processes that update the same documents in one bucket", () => {
  it("lose no acknowledged update while others are killed", { timeout: 180_000 * fuzzScale }, async () => {
    const [bucket, folder] = [await freshBucket(), tempFolder()]
    const acknowledged = await crowd(new URL("updater.ts", import.meta.url), bucket, 24 * fuzzScale)
    await run(Effect.flatMap(placeIn(S3Store.layer({ bucket, client: s3Client() })), (place) => copy(place, folder)))

    for (const hg of [hg6, hg7]) {
      await hg(folder, "verify", "--full")
      expect(await hg(folder, "heads", "-T", "x")).toBe("x")
      for (const [id, skipped] of Object.entries({ a: 1, b: 0 })) {
        const marks: Array<string> = JSON.parse(await hg(folder, "cat", "-r", "default", `lists/${id}.json`))
        expect(marks).toEqual(expect.arrayContaining(acknowledged.filter((it) => +it.split(".")[1]! % 3 !== skipped)))
        expect(new Set(marks).size).toBe(marks.length)
      }
    }
  })
})
