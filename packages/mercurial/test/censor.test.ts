// Censoring a revision of a repository erases its text wherever the store holds it.
import * as Effect from "effect/Effect"
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { storeOf } from "../../../test/support/folders.js"
import { utf8 } from "../../../test/support/text.js"
import { copy, copyOf, digests, fixture, openFilelog, openInside, openOnDisk, run, verify } from "./support.js"

const holdersOf = (folder: string, text: string) =>
  Object.keys(digests(folder, /./)).filter((file) => readFileSync(join(folder, ".hg", file)).includes(text))

const censor = (folder: string, path: string, rev: number) =>
  run(
    Effect.gen(function* () {
      const repository = yield* openOnDisk(folder)
      const copies = yield* (yield* repository.access(yield* repository.keyOf(path))).otherCopies(rev)
      yield* (yield* openFilelog(folder, path)).censor(rev)
      return copies
    })
  )

it.each([
  ["lfs", ""],
  ["7-largefiles", ".hglf/"]
])("a blob of a %s repository goes with the last revision that has it, in a copy too", async (variant, folder) => {
  const source = await fixture(variant)
  const targets = [await copyOf(source), await copyOf(source, { rewrite: true })]
  const [blob] = holdersOf(source, "secret\nmore\n")
  expect(await censor(source, `${folder}src/renamed.txt`, 1)).toEqual([{ file: `.hg/${blob}`, stays: undefined }])

  expect(await censor(source, `${folder}a.txt`, 1)).toMatchObject([
    { stays: expect.stringContaining(`revision 0 of ${folder}src/renamed.txt`) }
  ])
  expect(holdersOf(source, "secret\n")).toHaveLength(1)
  await censor(source, `${folder}src/renamed.txt`, 0)

  for (const [index, target] of targets.entries()) {
    const { changes, sourceProblems } = await run(copy(source, target, { rewrite: index === 1 }))
    expect([changes.map(({ kind }) => kind), sourceProblems]).toEqual([["Censored", "Censored", "Censored"], []])
  }
  for (const each of [source, ...targets]) {
    expect(holdersOf(each, "secret\n")).toEqual([])
    expect(await run(verify(each))).toMatchObject({ problems: [], warnings: [] })
  }
})

it.each(["censored", "7-flags-censored"])(
  "Mercurial's backups in a %s repository go, and others are named",
  async (variant) => {
    const folder = await fixture(variant)
    const backup = `store/data/${readdirSync(join(storeOf(folder), "data")).find((file) => file.startsWith("undo."))}`
    mkdirSync(join(folder, ".hg/strip-backup"))
    writeFileSync(join(folder, ".hg/strip-backup/old.hg"), "bundle")
    expect(await censor(folder, "a.txt", 0)).toEqual([
      { file: `.hg/${backup}`, stays: undefined },
      { file: ".hg/strip-backup/old.hg", stays: expect.any(String) }
    ])
    expect([`.hg/${backup}`, ".hg/strip-backup/old.hg"].map((file) => existsSync(join(folder, file)))).toEqual([
      false,
      true
    ])
  }
)

it("a tracked file that is named like a backup stays", async () => {
  const folder = await fixture("zlib")
  const key = ".hg/store/data/undo.backup.merged.i"
  await run(Effect.flatMap(openInside(folder, key, { create: true }), (log) => log.add(utf8("tracked"))))
  cpSync(join(folder, key), join(storeOf(folder), "data/undo.backup.merged.i.bck"))
  expect(await censor(folder, "merged", 1)).toEqual([{ file: `${key}.bck`, stays: undefined }])
  expect(existsSync(join(folder, key))).toBe(true)
})

it("a censoring that loses its race erases nothing", async () => {
  const folder = await fixture("lfs")
  const before = digests(folder, /lfs\/objects/)
  await run(
    Effect.gen(function* () {
      const log = yield* openFilelog(folder, "merged")
      yield* (yield* openFilelog(folder, "merged")).add(utf8("rival"))
      expect((yield* Effect.flip(log.censor(1)))._tag).toBe("Conflict")
    })
  )
  expect(digests(folder, /lfs\/objects/)).toEqual(before)
})
