import { runCollect } from "#effect"
import { expect, it } from "@effect/vitest"
import { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describeNeeding } from "../../../test/support/needs.js"
import { getObject, putObject, usesMinio } from "../../../test/support/s3.js"
import { utf8 } from "../../../test/support/text.js"
import { changingRequests, contentOf, long, setUp, storeOf } from "./harness.js"

describeNeeding(["s3"], "keys", () => {
  it.live("are listed page by page, and a folder's segments take one line however many they are", () =>
    Effect.gen(function* () {
      const { bucket, store, proxy } = yield* setUp({ clientFor: changingRequests(() => ({ MaxKeys: 10 })) })
      // The first page ends with the segments, and the second with a name that needs escaping.
      const keys = Array.from({ length: 25 }, (_, i) => `${i < 8 ? "a" : "data/"}a b+%é${i}.i`)
      const segments = Array.from({ length: 50 }, (_, i) => `data/.revlog~store/${i % 7}.i/w${i}-0123456789abcdef`)
      const put = (name: string) => Effect.promise(() => putObject(bucket, name, ""))
      yield* Effect.forEach([...keys, ...segments, "data/"], put, { concurrency: 8 })

      const listed = yield* runCollect(store.list(""))

      expect(listed.map(({ key }) => key).sort()).toEqual(keys.sort())
      expect(proxy.requests.map(({ method }) => method)).toEqual(["LIST", "LIST", "LIST"])
      expect((yield* store.open(listed[0]!.key)).version).toBe(listed[0]!.version)
    })
  )

  it.live("are all listed wherever a page ends", () =>
    Effect.gen(function* () {
      let MaxKeys = 0
      const { bucket, store } = yield* setUp({ clientFor: changingRequests(() => ({ MaxKeys })) })
      const keys = ["", "a/", "a/é/", "b c/"].flatMap((folder) =>
        [".a", ".revlog~store0", "z"].map((it) => folder + it)
      )
      const segments = keys.flatMap((key) =>
        [1, 2].map((n) => key.replace(/[^/]+$/, `.revlog~store/$&/w${n}-0123456789abcdef`))
      )
      yield* Effect.promise(() => Promise.all([...keys, ...segments].map((name) => putObject(bucket, name, "x"))))
      for (MaxKeys = 1; MaxKeys <= 8; MaxKeys++)
        expect((yield* runCollect(store.list(""))).map(({ key }) => key).sort()).toEqual(keys.sort())
    })
  )

  it.live("are not taken for removed because of their size", () =>
    Effect.gen(function* () {
      const { bucket, store, commit, proxy } = yield* setUp()
      const sizeOf = (name: string) => Effect.promise(async () => (await getObject(bucket, name)).length)
      yield* commit(Edit.remove("a.i"))
      const telltale = yield* sizeOf("a.i")
      yield* Effect.promise(() => putObject(bucket, "plain", new Uint8Array(telltale)))
      const write = (key: string, size: number) =>
        Effect.flatMap(store.open(key), (missing) => store.commit(missing, [Edit.append(key, new Uint8Array(size))]))
      yield* write("b.i", 1000)
      yield* write("c.i", telltale - ((yield* sizeOf("b.i")) - 1000))
      proxy.reset()

      expect((yield* runCollect(store.list(""))).map(({ key }) => key)).toEqual(["b.i", "c.i", "plain"])
      expect([yield* sizeOf("c.i"), proxy.requests.length]).toEqual([telltale + 1, 3])
    })
  )

  it.live("may hold any character, and be split anywhere into prefix and key", () =>
    Effect.gen(function* () {
      const { bucket, client, store, gc } = yield* setUp()
      const inFolder = yield* storeOf({ bucket, client, prefix: "top/a+b" })
      // MinIO keeps each name between slashes as a file's.
      const longest = usesMinio ? Array(4).fill("n".repeat(224)).join("/") : "n".repeat(900)
      const names = ["tab\tand\nline.i", "\u0001\u007f.i", "back\\slash?x=1.i", "'\"*:|.i", " .i ", longest]
      for (const name of names) {
        const edits = [Edit.append(`${name}.d`, utf8(long(name))), Edit.append(name, utf8("index"))]
        yield* inFolder.commit(yield* inFolder.open(name), edits)
        const snapshot = yield* store.open(`top/a+b/${name}`)
        expect(yield* contentOf(snapshot, `${snapshot.key}.d`)).toBe(long(name))
      }
      expect((yield* runCollect(inFolder.list(""))).map(({ key }) => key).sort()).toEqual(names.sort())
      expect(yield* gc()).toMatchObject({ keys: names.length, deleted: 0 })
    })
  )

  it.live("that a bucket cannot hold are refused", () =>
    Effect.gen(function* () {
      const { store, proxy } = yield* setUp()
      for (const key of ["é".repeat(500), "half\ud800.i", "x/.revlog~store/a.i"]) {
        expect(yield* Effect.flip(store.open(key))).toMatchObject({ _tag: "InvalidKey", key })
      }
      expect(proxy.requests).toEqual([])
    })
  )
})
