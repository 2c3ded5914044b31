import { runCollect } from "#effect"
import * as Result from "#effect/Result"
import { expect, it } from "@effect/vitest"
import { ByteStore, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { readFileSync } from "node:fs"
import { fileURLToPath } from "node:url"
import { describeNeeding } from "../../../test/support/needs.js"
import { syncFolder } from "../../../test/support/s3.js"
import { utf8 } from "../../../test/support/text.js"
import { decodeRoot, encodeRoot } from "../src/format/rootCodec.js"
import { setUp } from "./harness.js"

// Every release must open this sample, so it is never made again.
const sample = fileURLToPath(new URL("fixtures/layout-1", import.meta.url))
const tips = [
  ["adopted.i", 2, "6b891ad591993ec2d204d4d208508daa6a24b5ca"],
  ["data/split.i", 3, "d93261f5a8c5d8d2943a1f4c86a0a1556c61c5ca"],
  ["inline.i", 1, "57dc8f9d9523bc326b38fd705234ac1eb6265cc2"],
  ["plain.i", 1, "5ce75fcfaa9431674a7d40dbdf223e9b6e21733f"]
] as const

it("roots are still written as in the sample of layout 1", () => {
  for (const name of ["adopted.i", "data/split.i", "inline.i", "removed"]) {
    const object = new Uint8Array(readFileSync(`${sample}/${name}`))
    expect(encodeRoot(Result.getOrThrow(decodeRoot(object)), name === "removed")).toEqual(object)
  }
})

describeNeeding(["s3"], "the sample of layout 1", () => {
  it.live("lists, verifies, is collected and takes more revisions, under any prefix", () =>
    Effect.gen(function* () {
      const { bucket, store, gc } = yield* setUp({ prefix: "moved/here" })
      yield* Effect.promise(() => syncFolder(sample, bucket, "moved/here/"))
      const keys = (yield* runCollect(store.list(""))).map(({ key }) => key)
      expect(keys.filter((key) => !key.endsWith(".d"))).toEqual(tips.map(([key]) => key))
      expect(yield* gc()).toMatchObject({ keys: 2, compacted: 0, deleted: 2 })

      for (const [key, rev, node] of tips) {
        const log = yield* Effect.provideService(Revlog.open(key), ByteStore, store)
        expect(yield* log.entry(rev)).toMatchObject({ node })
        yield* log.add(utf8("more"))
        expect(yield* log.verify()).toMatchObject({ revisions: rev + 2, problems: [] })
      }
    })
  )
})
