import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import { Repository } from "@revlog/mercurial"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { appendFileSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it, onTestFinished } from "vitest"
import { tempFolder, unpackSample } from "../../../test/support/folders.js"
import { hg, hg7, hgBytes } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { freshBucket, s3Client, startProxy, syncFolder } from "../../../test/support/s3.js"
import { serve } from "../../exchange/test/support.js"
import { expectSound, save } from "./committing.js"
import { copy, digests, expectHgToVerify, fixture, run, unpackFormatSample, verify } from "./support.js"

const noUserCache = "[lfs]\nusercache = null\n"

const inBucket = (bucket: string, endpoint?: string) =>
  Effect.map(Layer.build(S3Store.layer({ bucket, client: s3Client(endpoint) })), (services) => ({
    store: Context.get(services, ByteStore),
    prefix: "mirror"
  }))

const mirror = async (source: string, file: string) => {
  const [bucket, back] = [await freshBucket(), tempFolder()]
  await run(Effect.flatMap(inBucket(bucket), (place) => copy(source, place)))

  writeFileSync(join(source, ".hg/hgrc"), noUserCache)
  await hg(source, "update", "-q", "tip")
  appendFileSync(join(source, file), "one more line\n")
  await hg(source, "commit", "-m", "One more", file)
  const proxy = await startProxy()
  onTestFinished(proxy.close)
  expect(await run(Effect.flatMap(inBucket(bucket, proxy.endpoint), (place) => copy(source, place)))).toMatchObject({
    added: 1,
    revlogs: 3
  })
  expect(proxy.requests.length).toBeLessThan(50)

  const [content, verification] = await run(
    Effect.gen(function* () {
      const place = yield* inBucket(bucket)
      yield* copy(place, back)
      return [yield* (yield* Repository.open(place)).readFile("tip", file), yield* verify(place)] as const
    })
  )
  expect(content).toEqual(await hgBytes(source, "cat", "-r", "tip", file))
  expect(verification).toMatchObject({ problems: [], warnings: [] })
  expect(digests(back)).toEqual(digests(source))
  await expectHgToVerify(back)
  writeFileSync(join(back, ".hg/hgrc"), noUserCache)
  expect(await hg(back, "update", "tip")).toMatch(/^[1-9]\d* files updated/)
}

describeNeeding(["hg", "s3"], "a mirror on S3", () => {
  it("holds hashed names, split revlogs and LFS blobs", async () => mirror(await fixture("lfs"), "merged"))
})

describeNeeding(["hg", "s3", "shared"], "a large mirror on S3", () => {
  it("holds tldr, and takes one more commit in under 50 requests", { timeout: 300_000 }, () =>
    mirror(unpackSample("tldr"), "pages/common/tar.md")
  )
})

describeNeeding(["hg", "hg7", "s3"], "a bucket that release b2a8ea9 wrote, with a killed commit in it,", () => {
  it("is upgraded, committed to, cloned by both Mercurials and verified", async () => {
    const bucket = await freshBucket()
    await syncFolder(unpackFormatSample("bucket-b2a8ea9"), bucket)
    await run(
      Effect.gen(function* () {
        const repository = yield* Repository.open({ ...(yield* inBucket(bucket)), prefix: "wiki" })
        yield* save(repository, { page: "4" })
        yield* expectSound(repository)
        const url = yield* serve(repository)
        for (const inHg of [hg, hg7])
          for (const how of ["--pull", "--stream"]) {
            const folder = tempFolder()
            yield* Effect.promise(() => inHg(folder, "clone", how, url, "."))
            expect(yield* Effect.promise(() => inHg(folder, "verify"))).toContain(
              "checked 3 changesets with 6 changes to 3 files"
            )
            expect(readFileSync(join(folder, "page"), "utf8")).toBe("4")
          }
      })
    )
  })
})
