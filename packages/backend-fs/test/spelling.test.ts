import { FileSystem } from "#effect/platform"
import { describe, expect, it } from "@effect/vitest"
import { FsStore } from "@revlog/backend-fs"
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { readdirSync } from "node:fs"
import { basename, dirname, join } from "node:path"
import { tempFolder } from "../../../test/support/folders.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { nodePlatform, realStore } from "./support/stores.js"

/** As on macOS: a name finds a file whatever its case and the form of its accents, and a new file keeps its spelling. */
const foldingStore = (root: string) => {
  const fold = (name: string) => name.normalize("NFD").toUpperCase()
  const find = (path: string): string => {
    if (!path.startsWith(`${root}/`)) return path
    const [folder, name] = [find(dirname(path)), basename(path)]
    try {
      return join(folder, readdirSync(folder).find((it) => fold(it) === fold(name)) ?? name)
    } catch {
      return join(folder, name)
    }
  }
  const folding = (fs: FileSystem): FileSystem => ({
    ...fs,
    ...Object.fromEntries(
      Object.entries(fs).flatMap(([name, call]) =>
        typeof call === "function"
          ? [[name, (...args: Array<unknown>) => call(...args.map((it) => (typeof it === "string" ? find(it) : it)))]]
          : []
      )
    )
  })
  return Layer.build(FsStore.layer({ root, sync: false })).pipe(
    Effect.updateService(FileSystem, folding),
    Effect.provide(nodePlatform)
  )
}

const add = (key: string, text: string) =>
  Effect.flatMap(Revlog.open(key, { create: true }), (log) => log.add(utf8(text)))
const last = (key: string) => Effect.flatMap(Revlog.open(key), (log) => Effect.map(log.read("tip"), textOf))

describe.each([
  ["notes.i", "Notes.i"],
  ["ada/notes.i", "Ada/notes.i"],
  ["ada/notes.i", "ADA/other.i"],
  ["caf\u00e9.i", "cafe\u0301.i"],
  ["\u00e9t\u00e9/1.i", "\u00c9t\u00e9/1.i"]
])("the keys %j and %j", (first, second) => {
  it.live("are not taken for one on a file system that folds names", () =>
    Effect.flatMap(foldingStore(tempFolder()), (store) =>
      Effect.gen(function* () {
        const early = yield* Revlog.open(second.replace("other", "notes"), { create: true })
        yield* add(first, "first")
        const refusal = { _tag: "InvalidKey", message: expect.stringContaining(first.split("/")[0]!) }
        expect(yield* Effect.flip(add(second, "second"))).toMatchObject(refusal)
        expect(yield* Effect.flip(last(second))).toMatchObject(refusal)
        expect(yield* Effect.flip(early.add(utf8("second")))).toMatchObject(refusal)
        expect(yield* add(first, "again")).toMatchObject({ rev: 1 })
        expect(yield* last(first)).toBe("again")
      }).pipe(Effect.provide(store))
    )
  )

  it.live("are two revlogs on any other", () =>
    Effect.gen(function* () {
      for (const key of [first, second]) yield* add(key, key)
      for (const key of [first, second]) expect(yield* last(key)).toBe(key)
    }).pipe(Effect.provide(realStore(tempFolder(), { sync: false })))
  )
})
