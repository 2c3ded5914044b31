import { runCollect } from "#effect"
import { ByteStore, ExternalTexts, Revlog } from "@revlog/core"
import { lfsTexts, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { bytesOf, digests, fixture, inMemory, latin1, onDisk, openInside, openOnDisk, run, verify } from "./support.js"

const reading = <A, E>(folder: string, read: (repository: Repository.Repository) => Effect.Effect<A, E>) =>
  run(Effect.flatMap(openOnDisk(folder), read))

const shareOf = (sharedPath: string) => {
  const folder = tempFolder()
  mkdirSync(join(folder, ".hg"))
  writeFileSync(join(folder, ".hg/requires"), "share-safe\nshared\n")
  writeFileSync(join(folder, ".hg/sharedpath"), sharedPath)
  return folder
}

it("says when there is no repository, and names an unknown requirement", async () => {
  expect(await run(Effect.flatMap(inMemory, Repository.exists))).toBe(false)
  expect(await run(Effect.flip(openOnDisk(tempFolder())))).toMatchObject({ _tag: "RepositoryNotFound" })
  const folder = await fixture("zlib")
  appendFileSync(join(storeOf(folder), "requires"), "fileindex-v1\r\n")
  expect(await run(Effect.flip(openOnDisk(folder)))).toMatchObject({ requirements: ["fileindex-v1"] })
  expect(await run(Effect.flatMap(onDisk(folder), Repository.exists))).toBe(true)
})

it("follows a share, and only to a repository", async () => {
  const share = shareOf(`${join(await fixture("zlib"), ".hg")}\n\n`)
  expect(await run(verify(share))).toMatchObject({ changesets: 6, problems: [] })
  const confined = Effect.flatMap(onDisk(share), ({ store }) => Repository.open({ store }))
  for (const open of [confined, openOnDisk(shareOf(tempFolder())), openOnDisk(shareOf(join(tempFolder(), "gone/.hg")))])
    expect(await run(Effect.flip(open))).toMatchObject({ _tag: "SharedStoreUnavailable" })
})

it("lists changesets, and finds one by number, prefix or tip", async () => {
  await reading(await fixture("zlib"), (repository) =>
    Effect.gen(function* () {
      const all = yield* runCollect(repository.changesets())
      expect(all.map(({ description }) => textOf(description).slice(0, 5))).toEqual([
        "Start",
        "Left\n",
        "Right",
        "Merge",
        "Renam",
        "Last"
      ])
      for (const id of [5, "tip", all[5]!.node.slice(0, 12)]) expect(yield* repository.changeset(id)).toEqual(all[5])
      expect(yield* Effect.flip(repository.changeset(6))).toMatchObject({ _tag: "RevisionNotFound" })
    })
  )
})

it("reads names that are hashed or not UTF-8, with no fncache", async () => {
  const folder = await fixture("default")
  rmSync(join(storeOf(folder), "fncache"))
  await reading(folder, (repository) =>
    Effect.gen(function* () {
      const long = (yield* repository.files(0)).find(({ path }) => path.length > 120)!.path
      expect(yield* repository.readFile("tip", long)).toHaveLength(140_004)
      expect(textOf(yield* repository.readFile(0, bytesOf("caf\xe9")))).toBe("latin-1\n")
      expect(textOf(yield* repository.readFile(0, "Ünï.txt"))).toMatch(/^Ünï.txt 0\n/)
    })
  )
  const [hashed] = Object.keys(digests(folder, /dh\/.*\.i$/))
  expect(await run(Effect.flatMap(openInside(folder, `.hg/${hashed}`), (log) => log.read(0)))).toHaveLength(140_000)
})

it.each(["zlib", "trees"])("says that a path is not tracked, in a %s repository", async (name) => {
  const folder = await fixture(name)
  for (const path of ["", "src", "src/", "right", "a.txt/x", "../a.txt", "zzz"])
    expect(await reading(folder, (it) => Effect.flip(it.readFile(0, path)))).toMatchObject({
      _tag: "FileNotFound",
      rev: 0
    })
})

it("says that a path is outside a narrow clone", async () => {
  const error = await reading(await fixture("narrow-trees"), (it) => Effect.flip(it.readFile(0, "src/lib/b.c")))
  expect(error).toMatchObject({ isOutsideClone: true })
})

it.each(["zlib", "lfs", "censored"])("follows a file through copies and merges, in a %s repository", async (name) => {
  const folder = await fixture(name)
  const history = async (path: string) =>
    (await reading(folder, (it) => it.history("tip", path))).map(({ path, link }) => `${latin1(path)}@${link}`)
  expect(await history("src/renamed.txt")).toEqual(["src/renamed.txt@5", "src/renamed.txt@4", "a.txt@1", "a.txt@0"])
  expect(await history("from-p1")).toEqual(["from-p1@3", "src/left.c@1", "src/lib/b.c@0"])
  expect(await history("merged")).toEqual(["merged@3", "merged@2", "merged@1", "merged@0"])
})

it("resolves LFS pointers for a single revlog, and refuses a blob that is wrong", async () => {
  const folder = await fixture("lfs")
  await run(
    Effect.gen(function* () {
      const { store } = yield* onDisk(folder)
      const log = yield* Revlog.open(".hg/store/data/from-p2.i").pipe(
        Effect.provideService(ByteStore, store),
        Effect.provideService(ExternalTexts, lfsTexts(store))
      )
      expect(textOf(yield* log.read(0)).slice(2)).toMatch(/^copy: right\ncopyrev: /)
      const pointer = yield* log.read(0, { raw: true })
      const [, start, rest] = /sha256:(..)(.*)/.exec(textOf(pointer))!
      appendFileSync(join(storeOf(folder), "lfs/objects", start!, rest!), "x")
      const failure = (bytes: Uint8Array, maxSize?: number) =>
        Effect.map(Effect.flip(lfsTexts(store, { maxSize }).resolve(bytes)), ({ message }) => message)
      expect(yield* failure(pointer)).toContain("bytes instead of")
      expect(yield* failure(pointer, 10)).toContain("over the limit")
      expect(yield* failure(utf8("oid sha256:../../x\nsize 1\n"))).toContain("lacks the oid")
    })
  )
})

it("reads a largefile by its own path, and refuses one that is wrong or missing", async () => {
  const [folder, plain] = [await fixture("7-largefiles"), await fixture("7-default")]
  const readAll = (repository: Repository.Repository) =>
    Effect.all([repository.readFile(1, "a.txt"), repository.readFile("tip", "src/renamed.txt")])
  expect(await reading(folder, readAll)).toEqual(await reading(plain, readAll))
  expect(await reading(folder, (it) => it.history("tip", "src/renamed.txt"))).toHaveLength(4)

  const blob = join(
    folder,
    ".hg/largefiles",
    textOf(await reading(folder, (it) => it.readFile(1, ".hglf/a.txt"))).trim()
  )
  appendFileSync(blob, "x")
  expect((await reading(folder, (it) => Effect.flip(readAll(it)))).message).toContain("does not have the hash")
  rmSync(blob)
  expect((await reading(folder, (it) => Effect.flip(readAll(it)))).message).toContain("is missing")
})
