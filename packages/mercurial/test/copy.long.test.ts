import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { StoreFailure } from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { docketSizes } from "../../../test/support/mercurials.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { utf8 } from "../../../test/support/text.js"
import { formatInventory, parseInventory } from "../src/internal/layout/inventory.js"
import { create, put, withLock } from "./committing.js"
import {
  copy,
  copyOf,
  digests,
  expectHgToVerify,
  fixture,
  inMemory,
  onDisk,
  openInside,
  openOnDisk,
  run,
  variants,
  variants7,
  verify
} from "./support.js"

const mirrored =
  /\.(i|d|idx|dat|sda)$|lfs\/objects|largefiles\/[0-9a-f]{40}|(requires|bookmarks|phaseroots|narrowspec.*)$/
const linesOf = (file: string) => readFileSync(file, "latin1").split("\n").filter(Boolean)
const sound = { problems: [], warnings: [] }

const commitChange = async (folder: string, file: string, content: string | Uint8Array) => {
  writeFileSync(join(folder, file), content)
  await hg(folder, "commit", "-Am", file)
}

it.each([...variants, ...variants7])("takes a %s repository to memory and back, byte for byte", async (name) => {
  const [source, target] = [await fixture(name), join(tempFolder(), "back")]
  await run(
    Effect.gen(function* () {
      const memory = { ...(yield* inMemory), prefix: "mirrors/one" }
      yield* copy(source, memory)
      expect(yield* verify(memory)).toMatchObject(sound)
      expect(yield* copy(source, memory)).toMatchObject({ added: 0, removed: 0, revlogs: 0, bytes: 0 })
      yield* copy(memory, target)
      expect(yield* verify(target)).toMatchObject(sound)
    })
  )
  const expected = digests(source, mirrored)
  // The oldest repositories have no `requires`.
  expect(digests(target, mirrored)).toEqual(name === "v0" ? { ...expected, requires: expect.any(String) } : expected)
})

it.each([
  ["in Mercurial's files", withLock, 10],
  ["in packs", (place: Place) => place, 0]
])("is as before or as after wherever it is interrupted, %s, and the next run is whole", async (_, kept, steps) => {
  const folder = await fixture("zlib")
  await run(
    Effect.gen(function* () {
      const [whole, earlier] = [yield* inMemory, yield* inMemory]
      yield* copy(folder, whole)
      yield* (yield* openInside(folder, ".hg/store/00changelog.i")).strip(3)
      yield* copy(folder, earlier)
      const mirror = Effect.fnUntraced(function* (from: typeof whole, to: typeof whole, force: boolean) {
        for (let allowed = 0; ; allowed++) {
          const target = kept(yield* inMemory)
          yield* copy(from, target)
          let commits = 0
          const cut = new StoreFailure({ key: "", reason: "Io", detail: "Cut off." })
          const store = withFaults(target.store, {
            before: ({ operation }) => (operation === "commit" && commits++ >= allowed ? cut : Effect.void)
          })
          if (Result.isSuccess(yield* resultOf(copy(to, { ...target, store }, { force })))) return allowed
          const repository = yield* Repository.open(target)
          expect([3, 6]).toContain(yield* repository.length)
          for (const { path } of yield* repository.files("tip")) yield* repository.readFile("tip", path)
          yield* copy(to, target, { force })
          expect(yield* verify(target)).toEqual(yield* verify(to))
        }
      })
      expect(yield* verify(earlier)).toMatchObject({ changesets: 3, ...sound })
      expect(yield* mirror(earlier, whole, false)).toBeGreaterThan(steps)
      expect(yield* mirror(whole, earlier, true)).toBeGreaterThan(steps)
    })
  )
})

it("keeps history that only the target has, unless forced", async () => {
  const source = await fixture("zlib")
  const target = await copyOf(source)
  await run(Effect.flatMap(openInside(target, ".hg/store/data/merged.i"), (log) => log.add(utf8("mine"), { link: 6 })))
  const before = digests(target, /./)
  for (let attempt = 0; attempt < 2; attempt++)
    expect(await run(Effect.flip(copy(source, target)))).toMatchObject({
      _tag: "Diverged",
      key: ".hg/store/data/merged.i"
    })
  expect(digests(target, /./)).toEqual(before)
  await run(copy(source, target, { force: true }))
  expect(digests(target)).toEqual(digests(source))
})

it("restores what was deleted at the target, with or without an inventory", async () => {
  const source = await fixture("zlib")
  const target = await copyOf(source)
  for (const lost of [["data/merged.i"], ["data/merged.i", "fncache", "revlog-inventory.json"]]) {
    for (const file of lost) rmSync(join(storeOf(target), file))
    expect(await run(copy(source, target))).toMatchObject({ added: 0, revlogs: 1 })
    expect(await run(verify(target))).toMatchObject(sound)
  }
})

it("copies hashed names that the source's fncache has lost", async () => {
  const source = await fixture("default")
  rmSync(join(storeOf(source), "fncache"))
  const target = await copyOf(source)
  expect(digests(target)).toEqual(digests(source))
  expect(await run(verify(target))).toMatchObject(sound)
})

it("tells a tracked file from the backup that it is named like", async () => {
  const source = await fixture("censored")
  await run(
    Effect.flatMap(openInside(source, ".hg/store/data/undo.backup.x.i", { create: true }), (log) => log.add(utf8("x")))
  )
  const backupsIn = (folder: string) =>
    readdirSync(join(storeOf(folder), "data")).filter((name) => name.startsWith("undo."))
  expect(backupsIn(source).sort()).toEqual(["undo.backup.a.txt.i", "undo.backup.x.i"])
  expect(backupsIn(await copyOf(source))).toEqual(["undo.backup.x.i"])
})

it("refuses a torn source, unless Mercurial is in the middle of a transaction", async () => {
  const source = await fixture("zlib")
  appendFileSync(join(storeOf(source), "data/merged.i"), "torn")
  expect(await run(Effect.flip(copy(source, tempFolder())))).toMatchObject({ _tag: "CorruptRevlog" })
  writeFileSync(join(storeOf(source), "journal"), "")
  expect(await run(verify(await copyOf(source)))).toMatchObject(sound)
})

it("refuses what Mercurial could not read", async () => {
  const [source, other] = [await fixture("sidedata"), await fixture("trees")]
  const attempts = [
    copy(source, other, { force: true }),
    copy(source, tempFolder(), { rewrite: true, format: "v1" }),
    copy(other, tempFolder(), { rewrite: true, format: "v2" }),
    copy(other, tempFolder(), { compression: "zlib" })
  ]
  for (const attempt of attempts) expect(await run(Effect.flip(attempt))).toMatchObject({ _tag: "IncompatibleWrite" })
})

it("reads and writes version 1 of the inventory, and refuses a later one", async () => {
  const [plain, checked] = ["inventory-1", "inventory-1-checked"].map((name) => {
    const sample = new Uint8Array(readFileSync(new URL(`fixtures/${name}.json`, import.meta.url)))
    const inventory = Result.getOrThrow(parseInventory(sample))
    expect(formatInventory(inventory)).toEqual(sample)
    return inventory
  })
  expect(plain.revlogs.get("data/caf\xe9")).toMatchObject({ link: 0, endings: [".i"] })
  expect(checked.written.bookmarks).toEqual([expect.stringMatching(/ main$/)])
  expect(checked.revlogs.get("data/large").blobs).toEqual(checked.blobs.map(([name]) => name))
  expect(checked.revlogs.get("data/long").companions.target).toEqual([[".d", expect.any(String)]])

  const source = await fixture("zlib")
  await run(
    Effect.gen(function* () {
      const target = yield* inMemory
      yield* create(target)
      yield* put(target, ".hg/store/revlog-inventory.json", '{"version":2}')
      expect((yield* Effect.flip(copy(source, target))).message).toContain("has version 2")
    })
  )
})

describeNeeding(["hg"], "a copy, beside Mercurial", () => {
  it("rewrites into each format and compression, with the requirements and the fncache to match", async () => {
    const cases: Array<[string, Repository.CopyOptions, Array<string>?]> = [
      ["default", { compression: "zlib" }, ["revlogv1"]],
      ["default", { format: "exp-v2" }, ["exp-revlogv2.2", "revlog-compression-zstd"]],
      ["v2", { format: "v1", compression: "none" }, ["exp-compression-none", "revlogv1"]],
      ["v0", { format: "v1" }, ["revlogv1"]],
      ["zlib", { format: "v0" }, []],
      [
        "zlib",
        { format: "exp-changelog-v2", compression: "zstd" },
        ["exp-changelog-v2", "revlog-compression-zstd", "revlogv1"]
      ],
      ...["sidedata", "trees", "lfs", "censored", "ellipsis", "no-generaldelta"].map((name): [string, object] => [
        name,
        {}
      ])
    ]
    const targets: Array<string> = []
    for (const [name, options, expected] of cases) {
      const source = await fixture(name)
      const target = await copyOf(source, { rewrite: true, docketSizes, ...options })
      const [before, after] = await run(Effect.all([openOnDisk(source), openOnDisk(target)]))
      if (expected) expect([...after.requirements].filter((it) => /v\d|compression/.test(it)).sort()).toEqual(expected)
      else expect(after.requirements).toEqual(before.requirements)
      expect(await run(verify(target))).toMatchObject({
        ...sound,
        fileRevisions: (await run(verify(source))).fileRevisions
      })
      targets.push(target)
    }
    await expectHgToVerify(...targets)
  })

  it("notices a strip, and follows it when forced", async () => {
    const source = await fixture("default")
    const target = await copyOf(source)
    await hg(source, "debugstrip", "--no-backup", "-r", "4")
    expect(await run(Effect.flip(copy(source, target)))).toMatchObject({ _tag: "Diverged", rev: 4 })
    expect(await run(copy(source, target, { force: true }))).toMatchObject({ changesets: 4, added: 0, removed: 2 })
    expect(existsSync(join(storeOf(target), "data/envelope-copy.i"))).toBe(false)
    expect(linesOf(join(storeOf(target), "fncache")).sort()).toEqual(linesOf(join(storeOf(source), "fncache")).sort())
    await expectHgToVerify(target)
  })

  it("notices a censored revision", async () => {
    const source = await fixture("uncompressed")
    const targets = [await copyOf(source), await copyOf(source, { rewrite: true })]
    await hg(source, "--config", "extensions.censor=", "censor", "-r", "0", "merged")
    for (const [index, target] of targets.entries()) {
      expect(await run(copy(source, target, { rewrite: index === 1 }))).toMatchObject({ added: 0, revlogs: 1 })
      expect(await run(verify(target))).toMatchObject({ ...sound, censored: [{ path: "merged", rev: 0 }] })
    }
  })

  it("stops at the changesets that there were when it began", async () => {
    const [source, target] = [await fixture("zlib"), tempFolder()]
    await hg(source, "update", "mark")
    const copied = await run(
      Effect.gen(function* () {
        const place = yield* onDisk(source)
        const commit = yield* Effect.cached(
          Effect.promise(async () => {
            writeFileSync(join(source, "new"), "new")
            await commitChange(source, "merged", "changed")
          })
        )
        const store = withFaults(place.store, { before: (call) => (call.operation === "list" ? commit : Effect.void) })
        return yield* copy({ ...place, store }, target)
      })
    )
    expect(copied.changesets).toBe(6)
    await expectHgToVerify(target)
    const state = ["log", "-T", "{rev} {phase} {bookmarks};"]
    expect(await hg(target, ...state)).toBe("5 secret ;4 draft mark;3 draft ;2 draft ;1 public ;0 public ;")
    expect(await run(copy(source, target))).toMatchObject({ added: 1, revlogs: 4 })
    expect(await hg(target, ...state)).toBe(await hg(source, ...state))
  })

  it("makes a repository of its own from a share", async () => {
    const [source, share] = [await fixture("zlib"), join(tempFolder(), "share")]
    await hg(source, "--config", "extensions.share=", "share", "-U", "--relative", "-B", source, share)
    const target = await copyOf(share)
    expect(digests(target, mirrored)).toEqual(digests(source, mirrored))
  })
})
