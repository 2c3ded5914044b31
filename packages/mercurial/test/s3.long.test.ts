import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import { Repository } from "@revlog/mercurial"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { appendFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it, onTestFinished } from "vitest"
import { tempFolder, unpackSample } from "../../../test/support/folders.js"
import { hg, hgBytes } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { freshBucket, s3Client, startProxy } from "../../../test/support/s3.js"
import { measureMirror } from "./bucketCosts.js"
import { copy, digests, expectHgToVerify, fixture, onDisk, run, verify } from "./support.js"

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
  // The 7,826 files of tldr take minutes.
  const [name, file] = process.env.REVLOG_MIRROR_TLDR
    ? ["tldr", "pages/common/tar.md"]
    : ["gitignore", "Node.gitignore"]
  it(`holds ${name}, and takes one more commit in under 50 requests`, { timeout: 900_000 }, () =>
    mirror(unpackSample(name), file)
  )

  it("takes 1.2 requests for each revlog, and gives a file in 5 round trips", { timeout: 120_000 }, async () => {
    const source = onDisk(unpackSample("gitignore"))
    const costs = await run(Effect.flatMap(source, (place) => measureMirror(place, "VisualStudio.gitignore")))
    expect(costs.requestsPerRevlog).toBeLessThanOrEqual(1.2)
    expect(costs.roundTripsToShow).toBeLessThanOrEqual(5)
  })
})
