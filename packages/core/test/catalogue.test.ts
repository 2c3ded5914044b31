import { runCollect } from "#effect"
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, Edit, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { readdirSync } from "node:fs"
import { describe, expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { create, diskStore, getFile, inMemory, onDisk, putFiles } from "./support/stores.js"

const large = seeded(1).bytes(200_000)

describe.each([
  ["memory", () => MemoryStore.layer],
  ["disk", () => diskStore(tempFolder())]
])("in a store on %s", (_, layer) => {
  const run = <E>(program: Parameters<typeof onDisk<void, E>>[1]) =>
    Effect.runPromise(Effect.provide(Effect.scoped(program), layer()))

  it("list gives the revlogs under a prefix, sorted, and no other file", () =>
    run(
      Effect.gen(function* () {
        for (const key of ["pages/b", "pages/a/deep", "pages/B", "pages/a", "pagesX", "other"]) {
          yield* (yield* create(key, { format: key === "pages/a" ? "exp-v2" : "v1" })).add(large)
        }
        yield* putFiles("pages/notes.txt", { "pages/notes.txt": utf8("text") })
        expect(yield* runCollect(Revlog.list("pages/"))).toEqual([
          "pages/B.i",
          "pages/a.i",
          "pages/a/deep.i",
          "pages/b.i"
        ])
        expect(yield* runCollect(Revlog.list("pages/a"))).toEqual(["pages/a.i", "pages/a/deep.i"])
        expect(yield* runCollect(Revlog.list())).toHaveLength(6)
        for (const nothing of ["none/", "other.i/"]) expect(yield* runCollect(Revlog.list(nothing))).toEqual([])
        for (const bad of ["../", "/pages", "pages//"]) {
          expect((yield* Effect.flip(Stream.runDrain(Revlog.list(bad))))._tag).toBe("InvalidKey")
        }
      })
    ))

  it("an open handle neither serves nor brings back a revlog that it finds removed", () =>
    run(
      Effect.gen(function* () {
        yield* (yield* create("a")).add(large)
        const [plain, creator] = [yield* Revlog.open("a"), yield* create("a")]
        yield* Revlog.remove("a")
        expect(yield* runCollect(Revlog.list())).toEqual([])
        for (const late of [plain.add(utf8("x")), plain.add(utf8("x")), plain.refresh(), Revlog.remove("a")]) {
          expect((yield* Effect.flip(late))._tag).toBe("RevlogNotFound")
        }
        expect(yield* plain.length).toBe(0)
        expect(yield* creator.add(utf8("anew"))).toMatchObject({ rev: 0, p1: -1 })
      })
    ))
})

it.each(["v0", "v1", "v2", "exp-v2", "exp-changelog-v2"] as const)("remove leaves no file of %s", async (format) => {
  const root = tempFolder()
  const program = Effect.gen(function* () {
    for (const key of ["whole", "regrown", "kept"]) yield* (yield* create(key, { format })).add(large)
    const regrown = yield* create("regrown", { format })
    yield* regrown.strip(0)
    yield* regrown.add(utf8("small"))
    yield* Effect.forEach(["whole", "regrown.i"], (key) => Revlog.remove(key))
    return (yield* (yield* Revlog.open("kept")).info()).files.map(({ file }) => file)
  })
  const kept = await onDisk(root, program)
  expect(readdirSync(root).sort()).toEqual(kept.sort())
})

it(
  "remove takes a damaged revlog and a named data file, and leaves what is no revlog",
  inMemory(function* () {
    const store = yield* ByteStore
    yield* (yield* create("a.i", { dataKey: "elsewhere" })).add(large)
    yield* store.commit(yield* store.open("a.i"), [Edit.append("a.i", utf8("torn"))])
    yield* Revlog.remove("a.i", { dataKey: "elsewhere" })
    expect([yield* getFile("a.i"), yield* getFile("a.i", "elsewhere")]).toEqual([undefined, undefined])

    yield* putFiles("code.i", { "code.i": utf8("int main;\n") })
    expect((yield* Effect.flip(Revlog.remove("code.i")))._tag).toBe("NotARevlog")
    expect(yield* runCollect(Revlog.list())).toEqual(["code.i"])
  })
)
