import { expect, it } from "@effect/vitest"
import { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { describeNeeding } from "../../../test/support/needs.js"
import { getObject, putObject } from "../../../test/support/s3.js"
import { utf8 } from "../../../test/support/text.js"
import { contentOf, long, onRootWrites, setUp } from "./harness.js"

const append = (text: string) => [Edit.append("a.d", utf8(text)), Edit.append("a.i", utf8(text[0]!))]
const [a, b, c] = [long("a"), long("b"), long("c")]

describeNeeding(["s3"], "gc", () => {
  it.live("merges segments under a snapshot, which still reads and commits", () =>
    Effect.gen(function* () {
      const { store, commit, current, gc, segments } = yield* setUp()
      for (const text of [a, b]) yield* commit(...append(text))
      const old = yield* store.open("a.i")
      const progress: Array<Array<number>> = []

      const result = yield* gc({ onProgress: (...counts) => progress.push(counts) })

      expect(result).toEqual({ keys: 1, compacted: 1, deleted: 2, deletedBytes: 400_002, spared: 0 })
      expect(progress.join(" ")).toBe("0,1 1,1")
      expect(yield* segments).toHaveLength(1)
      expect(yield* gc()).toEqual({ keys: 1, compacted: 0, deleted: 0, deletedBytes: 0, spared: 0 })
      expect(yield* contentOf(old, "a.d")).toBe(a + b)
      yield* store.commit(old, [Edit.append("a.d", Stream.make(utf8(c))), Edit.append("a.i", utf8("c"))])
      expect([yield* current(), yield* current("a.d")]).toEqual(["abc", a + b + c])
    })
  )

  it.live("keeps what a writer commits during a compaction", () =>
    Effect.gen(function* () {
      const { client, proxy, commit, current, gc } = yield* setUp()
      for (const text of [a, b]) yield* commit(...append(text))
      proxy.fault = onRootWrites(2, () => Effect.runPromise(Effect.as(commit(...append(c)), undefined)))
      expect(yield* gc({ client })).toMatchObject({ compacted: 1 })
      expect([yield* current(), yield* current("a.d")]).toEqual(["abcc", a + b + c + c])
    })
  )

  it.live("does not bring back what a writer cuts during a compaction", () =>
    Effect.gen(function* () {
      const { client, proxy, commit, current, gc } = yield* setUp()
      for (const text of [a, b]) yield* commit(...append(text))
      const rewrite = commit(Edit.truncate("a.d", 5), ...append(c + c))
      proxy.fault = onRootWrites(1, () => Effect.runPromise(Effect.as(rewrite, undefined)))
      yield* gc({ client })
      expect(yield* current("a.d")).toBe(`aaaaa${c}${c}`)
    })
  )

  it.live("erases cut bytes once their grace is over, and their readers are told", () =>
    Effect.gen(function* () {
      const { bucket, commit, current, gc, objects } = yield* setUp()
      const old = yield* commit(...append(`${a}secret`))
      yield* commit(Edit.truncate("a.i", 0), Edit.truncate("a.d", a.length))

      expect(yield* gc({ grace: undefined })).toMatchObject({ compacted: 1, deleted: 0, spared: 1 })
      expect(yield* contentOf(old, "a.d")).toBe(`${a}secret`)
      expect(yield* gc()).toMatchObject({ deleted: 1, spared: 0 })

      for (const name of yield* objects) {
        expect(Buffer.from(yield* Effect.promise(() => getObject(bucket, name))).includes("secret")).toBe(false)
      }
      expect((yield* Effect.flip(contentOf(old, "a.d")))._tag).toBe("StaleSnapshot")
      expect(yield* current("a.d")).toBe(a)
    })
  )

  for (const [kind, outcome] of [
    ["array", "starts again"],
    ["stream", "conflicts"]
  ]) {
    it.live(`deletes the segment of a writer that stalls with a first ${kind}, which then ${outcome}`, () =>
      Effect.gen(function* () {
        const { store, proxy, current, gc } = yield* setUp({ timeout: "1 minute" })
        let deleted = 0
        proxy.fault = onRootWrites(1, async () => void ({ deleted } = await Effect.runPromise(gc())))
        const edit = Edit.append("a.i", kind === "array" ? utf8(a) : Stream.make(utf8(a)))
        const landed = yield* store.commit(yield* store.open("a.i"), [edit]).pipe(
          Effect.as(true),
          Effect.catchTag("Conflict", () => Effect.succeed(false))
        )
        expect([deleted, landed, yield* current()]).toEqual(kind === "array" ? [1, true, a] : [1, false, undefined])
      })
    )
  }

  it.live("spares the segments of a writer that goes on uploading", () =>
    Effect.gen(function* () {
      const { bucket, client, proxy, gc, segments } = yield* setUp()
      const upload = (digit: string) => putObject(bucket, `.revlog~store/a.i/w0-${digit.repeat(16)}`, "bytes")
      yield* Effect.promise(() => upload("1"))
      // The second request comes after the listing that found the first segment.
      proxy.fault = async () => void (proxy.requests.length === 2 && (await upload("2")))
      expect(yield* gc({ client })).toMatchObject({ deleted: 0, spared: 1 })
      expect(yield* segments).toHaveLength(2)
    })
  )

  it.live("keeps to its folder or key, and to objects that it made", () =>
    Effect.gen(function* () {
      const { bucket, store, gc, objects } = yield* setUp()
      for (const key of ["one/a.i", "one/a.i.i.x", "one/sub/b.i", "one-more/a.i", "two.i"]) {
        const first = yield* store.commit(yield* store.open(key), [Edit.append(key, utf8(a))])
        yield* store.commit(first, [Edit.remove(key)])
      }
      const foreign = ["one/notes.txt", "one/b.d", "one/.revlog~store/a.i/notes.txt", "one/w0-0123456789abcdef"]
      for (const name of foreign) yield* Effect.promise(() => putObject(bucket, name, "mine"))

      const deleted = []
      for (const prefix of ["one/a.i", "one", "two", "nowhere/", ""]) deleted.push((yield* gc({ prefix })).deleted)

      expect(deleted).toEqual([1, 2, 1, 0, 1])
      expect(yield* objects).toEqual(expect.arrayContaining(foreign))
    })
  )

  it.live("spares the segments of a root that is damaged or overwritten, and collects the rest", () =>
    Effect.gen(function* () {
      const { bucket, store, gc, segments } = yield* setUp()
      for (const key of ["a.i", "b.i", "c.i"]) yield* store.commit(yield* store.open(key), [Edit.append(key, utf8(a))])
      yield* store.commit(yield* store.open("c.i"), [Edit.remove("c.i")])
      yield* Effect.promise(async () => {
        await putObject(bucket, "a.i", (await getObject(bucket, "a.i")).subarray(0, 60))
        await putObject(bucket, "b.i", "plain")
      })
      expect(yield* Effect.flip(gc())).toMatchObject({ key: "a.i", reason: "Damaged" })
      expect((yield* segments).map((name) => name.split("/")[1])).toEqual(["a.i", "b.i"])
    })
  )
})
