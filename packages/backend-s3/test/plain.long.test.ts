import { runCollect } from "#effect"
import * as S3 from "@aws-sdk/client-s3"
import { expect, it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, type ByteStoreService, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { getObject, putObject } from "../../../test/support/s3.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { contentOf, setUp } from "./harness.js"

const openIn = (store: ByteStoreService, options?: Revlog.OpenOptions) =>
  Effect.provideService(Revlog.open("a.i", { compression: "none", ...options }), ByteStore, store)

/** A bucket that holds the files of a revlog of four texts as plain objects. */
const setUpPlain = Effect.fnUntraced(function* (textSize: number, options?: Revlog.OpenOptions) {
  const harness = yield* setUp()
  const random = seeded(textSize)
  const texts = [0, 1, 2, 3].map((i) => `<text ${i}>${Buffer.from(random.bytes(textSize / 2)).toString("hex")}`)
  const memory = yield* Effect.provide(ByteStore, MemoryStore.layer)
  const source = yield* openIn(memory, { create: true, ...options })
  for (const text of texts) yield* source.add(utf8(text))
  for (const { file } of (yield* source.info()).files) {
    const bytes = Buffer.from((yield* contentOf(yield* memory.open("a.i"), file))!, "latin1")
    yield* Effect.promise(() => putObject(harness.bucket, file, bytes))
  }
  const wholeBucket = Effect.flatMap(harness.objects, (names) =>
    Effect.promise(async () => Buffer.concat(await Promise.all(names.map((name) => getObject(harness.bucket, name)))))
  )
  return { ...harness, texts, wholeBucket }
})

const textsIn = (store: ByteStoreService) =>
  Effect.flatMap(openIn(store), (log) => runCollect(log.stream())).pipe(
    Effect.map((all) => all.map(({ text }) => textOf(text)))
  )

/** As when its writer dies between the commit and the deletions. */
const withoutErasing = (store: ByteStoreService): ByteStoreService => ({
  ...store,
  commit: (snapshot, edits) => store.commit(snapshot, edits)
})

describeNeeding(["s3"], "plain objects", () => {
  it.live("are read in place, by ranges", () =>
    Effect.gen(function* () {
      const { store, proxy, texts } = yield* setUpPlain(100_000)
      expect(textOf(yield* (yield* openIn(store)).read(2))).toBe(texts[2])
      expect(proxy.requests.map(({ method, key }) => `${method} ${key}`)).toEqual(["GET a.i", "HEAD a.d", "GET a.d"])
      expect(proxy.requests[2]!.received).toBeLessThan(101_000)
      expect((yield* runCollect(store.list(""))).map(({ key }) => key)).toEqual(["a.d", "a.i"])
    })
  )

  it.live("that change under a snapshot make it stale", () =>
    Effect.gen(function* () {
      const { bucket, store } = yield* setUpPlain(100_000)
      const snapshot = yield* store.open("a.i")
      const { length } = (yield* contentOf(snapshot, "a.d"))!
      yield* Effect.promise(() => putObject(bucket, "a.d", new Uint8Array(length)))
      expect((yield* Effect.flip(contentOf(snapshot, "a.d")))._tag).toBe("StaleSnapshot")
    })
  )

  const kinds: Array<[string, number, Revlog.OpenOptions]> = [
    ["an inline revlog", 1000, {}],
    ["a split revlog", 100_000, {}],
    ["a docket", 100_000, { format: "exp-v2" }]
  ]
  for (const [kind, textSize, options] of kinds) {
    it.live(`of ${kind} are adopted by an add, which uploads no data again`, () =>
      Effect.gen(function* () {
        const { store, rival, proxy, texts, gc, objects } = yield* setUpPlain(textSize, options)
        const plain = yield* objects
        const [first, second] = [yield* openIn(store), yield* openIn(rival)]
        yield* first.add(utf8("one"))
        yield* second.add(utf8("two"))
        expect(proxy.requests.reduce((sum, { sent }) => sum + sent, 0)).toBeLessThan(10_000)
        expect(yield* gc()).toMatchObject({ deleted: 0 })
        expect(yield* objects).toEqual(expect.arrayContaining(plain))
        expect(yield* textsIn(store)).toEqual([...texts, "one", "two"])
      })
    )

    it.live(`of ${kind} hold no stripped text after gc`, () =>
      Effect.gen(function* () {
        const { store, texts, gc, wholeBucket } = yield* setUpPlain(textSize, options)
        yield* (yield* openIn(store)).strip(2)
        yield* gc()
        const bytes = yield* wholeBucket
        expect([1, 2, 3].map((i) => bytes.includes(`<text ${i}>`))).toEqual([true, false, false])
        expect(yield* textsIn(store)).toEqual(texts.slice(0, 2))
      })
    )
  }

  for (const textSize of [1000, 100_000]) {
    it.live(`hold no censored text of ${textSize} bytes once it is censored`, () =>
      Effect.gen(function* () {
        const { store, texts, wholeBucket } = yield* setUpPlain(textSize, { inline: false })
        yield* (yield* openIn(store)).censor(1)
        expect((yield* wholeBucket).includes(texts[1]!.slice(20, 60))).toBe(false)
        expect(textOf(yield* (yield* openIn(store)).read(2))).toBe(texts[2])
      })
    )

    it.live(`hold no censored text of ${textSize} bytes after gc, even with no segment to lead it there`, () =>
      Effect.gen(function* () {
        const { store, texts, gc, wholeBucket } = yield* setUpPlain(textSize, { inline: false })
        yield* (yield* openIn(withoutErasing(store))).censor(1)
        expect((yield* wholeBucket).includes(texts[1]!.slice(20, 60))).toBe(true)
        expect(yield* gc()).toMatchObject({ deleted: 1 })
        expect((yield* wholeBucket).includes(texts[1]!.slice(20, 60))).toBe(false)
        expect(textOf(yield* (yield* openIn(store)).read(2))).toBe(texts[2])
      })
    )
  }

  it.live("that someone has overwritten since their adoption are not gc's to delete", () =>
    Effect.gen(function* () {
      const { bucket, store, gc, objects } = yield* setUpPlain(100_000)
      yield* (yield* openIn(withoutErasing(store))).censor(1)
      yield* Effect.promise(() => putObject(bucket, "a.d", "something else"))
      expect(yield* gc()).toMatchObject({ spared: 1 })
      expect(yield* objects).toContain("a.d")
    })
  )

  for (const prefix of ["", "a.i"]) {
    it.live(
      `hold no censored text after gc of "${prefix}", though a move gave new ETags and dropped empty objects`,
      () =>
        Effect.gen(function* () {
          const { bucket: Bucket, client, store, gc, objects } = yield* setUpPlain(1000, { inline: false })
          yield* (yield* openIn(withoutErasing(store))).censor(1)
          yield* Effect.promise(async () => {
            const [at, Body] = [{ Bucket, Key: "a.d" }, await getObject(Bucket, "a.d")]
            const { UploadId } = await client.send(new S3.CreateMultipartUploadCommand(at))
            const { ETag } = await client.send(new S3.UploadPartCommand({ ...at, UploadId, PartNumber: 1, Body }))
            const MultipartUpload = { Parts: [{ ETag, PartNumber: 1 }] }
            await client.send(new S3.CompleteMultipartUploadCommand({ ...at, UploadId, MultipartUpload }))
            await client.send(new S3.DeleteObjectCommand({ Bucket, Key: ".revlog~store/a.i/adopted" }))
          })
          expect(yield* gc({ prefix })).toMatchObject({ deleted: 1, spared: 0 })
          expect(yield* objects).not.toContain("a.d")
        })
    )
  }
})
