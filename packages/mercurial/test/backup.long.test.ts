// What a copy does about damage on either side, and about all that it does not take.
import { StoreFailure } from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { describe, expect, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { utf8 } from "../../../test/support/text.js"
import { create, putKey, withLock } from "./committing.js"
import {
  copy,
  copyOf,
  digests,
  fixture,
  flipByte,
  inMemory,
  onDisk,
  openFilelog,
  openInside,
  run,
  verify
} from "./support.js"

type Damage = (folder: string) => unknown

const sound = { problems: [], warnings: [] }
const everything = /^(?!.*inventory)/
const fileIn = (folder: string, pattern: RegExp) => join(folder, ".hg", Object.keys(digests(folder, pattern))[0]!)
const remove = (pattern: RegExp) => (folder: string) => rmSync(fileIn(folder, pattern))
const cutTo = (pattern: RegExp, size: number) => (folder: string) => truncateSync(fileIn(folder, pattern), size)
const flip = (pattern: RegExp, at: number) => (folder: string) => flipByte(fileIn(folder, pattern), at)
const strip = (file: string, rev: number) => (folder: string) =>
  run(Effect.flatMap(openInside(folder, `.hg/store/${file}`), (log) => log.strip(rev)))
const [filelog, data, changelog, manifest] = [
  /data\/merged\.i$/,
  /dh\/.*\.d$/,
  /store\/00changelog\.i$/,
  /store\/00manifest\.i$/
]

const losses: Record<string, [variant: string, Damage]> = {
  "a filelog": ["default", remove(filelog)],
  "a filelog and its line in the fncache": ["no-fncache", remove(filelog)],
  "the bytes of a filelog": ["default", cutTo(filelog, 0)],
  "the last revision of a filelog": ["default", strip("data/merged.i", 3)],
  "a filelog's header": ["default", flip(filelog, 2)],
  "a byte of a filelog": ["uncompressed", flip(filelog, 100)],
  "a data file": ["default", remove(data)],
  "a byte of a data file": ["default", flip(data, 5000)],
  "a docket's index": ["v2", remove(/merged-.*\.idx$/)],
  "a tree": ["trees", remove(/meta\/src\/00manifest\.i$/)],
  "the manifest": ["default", remove(manifest)],
  "the last manifest": ["default", strip("00manifest.i", 5)],
  "the changelog": ["default", remove(changelog)],
  "the bytes of the changelog": ["default", cutTo(changelog, 0)],
  "a byte of the changelog": ["uncompressed", flip(changelog, -2)],
  "the end of its phases": ["default", cutTo(/store\/phaseroots$/, 50)]
}

describe.each(Object.entries(losses))("when it has lost %s", (_, [variant, damage]) => {
  it("a source is refused, makes no new copy, and leaves an old one as it was, forced or not", async () => {
    const source = await fixture(variant)
    const [backup, fresh] = [await copyOf(source), join(tempFolder(), "fresh")]
    const before = digests(backup, /./)
    await damage(source)
    for (const attempt of [copy(source, fresh), copy(source, backup), copy(source, backup, { force: true })])
      expect((await run(Effect.flip(attempt)))._tag).toMatch(/^Corrupt/)
    expect([existsSync(fresh), digests(backup, /./)]).toEqual([false, before])
  })

  it.each([false, true])("a target is mended or refused, and is mended by force, rewrite: %s", async (rewrite) => {
    const source = await fixture(variant)
    const [forced, unforced] = [await copyOf(source, { rewrite }), await copyOf(source, { rewrite })]
    for (const target of [forced, unforced]) await damage(target)
    await run(copy(source, forced, { rewrite, force: true }))
    expect(await run(verify(forced))).toMatchObject(sound)
    if (!rewrite) expect(digests(forced)).toEqual(digests(source))

    const outcome = await run(
      Effect.match(copy(source, unforced, { rewrite }), { onSuccess: () => "", onFailure: ({ _tag }) => _tag })
    )
    if (outcome === "") expect(await run(verify(unforced))).toMatchObject(sound)
    else expect(outcome).toBe("Diverged")
  })
})

it("a source that has lost its last changesets gives the rest, says so, and takes none from a backup", async () => {
  const source = await fixture("zlib")
  const [backup, fresh] = [await copyOf(source), tempFolder()]
  await strip("00changelog.i", 4)(source)
  expect(await run(copy(source, fresh))).toMatchObject({
    changesets: 4,
    sourceProblems: [{ reason: "LostChangesets" }]
  })
  expect(await run(verify(fresh))).toMatchObject(sound)
  for (const lost of [() => {}, () => strip("00manifest.i", 4)(source)]) {
    await lost()
    expect(await run(Effect.flip(copy(source, backup, { force: true })))).toMatchObject({ _tag: "CorruptRepository" })
  }
  expect(await run(verify(backup))).toMatchObject({ changesets: 6, ...sound })
})

it("a link that has rotted in the source neither drops a revision nor spoils the backup's", async () => {
  const source = await fixture("zlib")
  const backup = await copyOf(source)
  flip(/data\/right\.i$/, 23)(source)
  expect(digests(await copyOf(source))).toEqual(digests(source))
  for (const force of [false, true])
    expect((await run(Effect.flip(copy(source, backup, { force })))).message).toContain("links to")
  expect(await run(verify(backup))).toMatchObject(sound)
})

describe.each([
  ["lfs", /lfs\/objects\/./],
  ["7-largefiles", /largefiles\/[0-9a-f]{40}/]
])("in a %s repository", (variant, blob) => {
  it.each([
    ["missing", remove(blob)],
    ["wrong", flip(blob, 3)]
  ])("a blob that is %s is named at every run, and never replaces a good one", async (_, damage) => {
    const source = await fixture(variant)
    const [backup, fresh, name] = [await copyOf(source), tempFolder(), fileIn(source, blob).slice(source.length + 1)]
    const before = digests(backup, blob)
    damage(source)
    for (let attempt = 0; attempt < 2; attempt++) {
      expect(await run(copy(source, fresh))).toMatchObject({
        omitted: [{ kind: "Blob", name }],
        sourceProblems: [{ reason: "BadBlob", file: name }]
      })
    }
    expect(await run(copy(source, backup, { force: true }))).toMatchObject({ omitted: [] })
    expect(digests(backup, blob)).toEqual(before)
  })

  it("a blob that has gone wrong in the target is replaced", async () => {
    const source = await fixture(variant)
    const target = await copyOf(source)
    flip(blob, 3)(target)
    await run(copy(source, target))
    expect(digests(target, blob)).toEqual(digests(source, blob))
  })
})

it("an unfinished copy says so to verify and to a restore, wherever it was stopped, and costs no backup anything", async () => {
  const source = await fixture("zlib")
  await run(
    Effect.gen(function* () {
      const [whole, outcomes] = [yield* inMemory, new Set<string>()]
      yield* copy(source, whole)
      for (let allowed = 0; ; allowed++) {
        const target = withLock(yield* inMemory)
        let commits = 0
        const cut = new StoreFailure({ key: "", reason: "Io", detail: "Cut off." })
        const store = withFaults(target.store, {
          before: ({ operation }) => (operation === "commit" && commits++ >= allowed ? cut : Effect.void)
        })
        if (yield* Effect.isSuccess(copy(whole, { ...target, store }))) break
        const found = yield* Effect.match(verify(target), {
          onSuccess: ({ changesets, problems, warnings }) =>
            [changesets, ...[...problems, ...warnings].map(({ reason }) => reason)].join(),
          onFailure: ({ _tag }) => _tag
        })
        const restored = yield* Effect.match(
          Effect.flatMap(inMemory, (place) => copy(target, place)),
          {
            onSuccess: ({ changesets, sourceProblems }) =>
              [changesets, ...sourceProblems.map(({ reason }) => reason)].join(),
            onFailure: ({ _tag, message }) => (message.includes("unfinished") ? "refused as unfinished" : _tag)
          }
        )
        outcomes.add(`${found}; ${restored}`)
        yield* Effect.ignore(copy(target, whole, { force: true }))
        expect(yield* verify(whole)).toMatchObject({ changesets: 6, ...sound })
        expect((yield* (yield* create(whole)).bookmarks).size).toBe(1)
      }
      expect([...outcomes]).toEqual([
        "RepositoryNotFound; RepositoryNotFound",
        "0,UnfinishedCopy; refused as unfinished",
        "6,UnfinishedCopy; 6,UnfinishedCopy"
      ])
    })
  )
})

it("a copy that an earlier release left unfinished says so, and the next one finishes it", async () => {
  const source = await fixture("zlib")
  await run(
    Effect.gen(function* () {
      const target = yield* inMemory
      yield* copy(source, withLock(target))
      const inventory = { version: 1, origin: "", isFinished: false, revlogs: [] }
      yield* putKey(target, ".hg/store/revlog-inventory.json", JSON.stringify(inventory))
      yield* putKey(target, ".hg/store/00changelog.i", undefined)
      expect(yield* verify(target)).toMatchObject({ changesets: 0, problems: [{ reason: "UnfinishedCopy" }] })
      yield* copy(source, target)
      expect(yield* verify(target)).toMatchObject({ changesets: 6, ...sound })
    })
  )
})

it("names all that it leaves out, and nothing that is only of a working copy or a cache", async () => {
  const source = await fixture("no-dotencode")
  const write = (file: string, content: string | Buffer = "x") => {
    mkdirSync(dirname(join(source, ".hg", file)), { recursive: true })
    writeFileSync(join(source, ".hg", file), content)
  }
  for (const file of [
    "hgrc",
    "dirstate",
    "branch",
    "cache/tags2",
    "wcache/x",
    "merge/state2",
    "store/undo.backupfiles"
  ])
    write(file)
  expect((await run(copy(source, tempFolder()))).omitted).toEqual([])

  const merged = readFileSync(join(storeOf(source), "data/merged.i"))
  for (const file of ["shelved/default.hg", "shelved/default.patch", "patches/series", "patches/one", "localtags"])
    write(file)
  for (const file of ["strip-backup/a.hg", "git-mapfile", "store/data/._merged.i", "store/data/notes\x1b.txt"])
    write(file)
  write("store/data/merged 2.i", merged)
  write("store/data/merged (1).i", merged.subarray(0, 80))
  await run(Effect.flatMap(openFilelog(source, "right"), (log) => log.add(utf8("of no changeset"), { link: 9 })))
  const target = tempFolder()
  for (let attempt = 0; attempt < 2; attempt++) {
    const { omitted, sourceProblems } = await run(copy(source, target))
    expect(omitted.map(({ kind, name }) => `${kind} ${name}`).sort()).toEqual([
      "LocalTags .hg/localtags",
      "Other .hg/git-mapfile",
      "Other .hg/store/data/._merged.i",
      "Other .hg/store/data/merged (1).i",
      "Other .hg/store/data/merged 2.i",
      "Other .hg/store/data/notes\\x1b.txt",
      "Patches .hg/patches",
      "Revisions .hg/store/data/right.i",
      "Shelf .hg/shelved/default",
      "StripBackups .hg/strip-backup"
    ])
    expect(sourceProblems).toEqual([])
    expect(await run(verify(target))).toMatchObject(sound)
  }
})

it("stray files in the target stop nothing, and stay", async () => {
  const source = await fixture("no-dotencode")
  const target = await copyOf(source)
  cpSync(join(storeOf(target), "data/right.i"), join(storeOf(target), "data/right 2.i"))
  writeFileSync(join(storeOf(target), "data/._right.i"), "\0\x05\x16\x07Mac OS X".repeat(20))
  const before = digests(target, everything)
  expect(await run(copy(source, target))).toMatchObject({ revlogs: 0, changes: [] })
  expect(digests(target, everything)).toEqual(before)
})

it("a second run opens no revlog that has not changed", async () => {
  const source = await fixture("default")
  const target = await copyOf(source)
  const opened = new Set<string>()
  const watched = (folder: string) =>
    Effect.map(onDisk(folder), (place) => ({
      ...place,
      store: withFaults(place.store, {
        before: (call) => Effect.sync(() => void (call.operation === "open" && opened.add(call.key)))
      })
    }))
  await run(Effect.flatMap(Effect.all([watched(source), watched(target)]), ([from, to]) => copy(from, to)))
  expect([...opened].filter((key) => key.endsWith(".i")).sort()).toEqual([
    ".hg/store/00changelog.i",
    ".hg/store/00manifest.i"
  ])
})
