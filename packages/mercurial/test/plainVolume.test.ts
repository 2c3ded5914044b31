// Mercurial's own files. crash.long.test.ts has the crashes, and etiquette.test.ts the lock.
import { FsStore } from "@revlog/backend-fs"
import { ByteStore, type ByteStoreService, StoreFailure } from "@revlog/core"
import { type StoreCall, withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { create, expectSound, save, textsAt, versionsIn } from "./committing.js"
import { copy, filesIn, fixture, inMemory, onDisk, openOnDisk, run, unpackFormatSample } from "./support.js"

const storeIn = (root: string) =>
  Effect.provide(ByteStore, FsStore.layer({ root, sync: false, lockTimeout: "20 millis" }))

/** As a user might write one: it passes on the three operations, and nothing else. */
const wrapped = (store: ByteStoreService): ByteStoreService => ({
  open: (key) => store.open(key),
  list: (prefix) => store.list(prefix),
  commit: (snapshot, edits) => store.commit(snapshot, edits)
})

describe("a repository on disk", () => {
  it.each([
    ["a bare store", (store: ByteStoreService) => store],
    ["a wrapper", wrapped]
  ])("has Mercurial's files and lock when it is opened through %s", (_, wrap) => {
    const root = tempFolder()
    return run(
      Effect.gen(function* () {
        const repository = yield* create({ store: wrap(yield* storeIn(root)), prefix: "site" })
        yield* save(repository, { a: "1" })
        expect(readdirSync(join(root, "site/.hg")).sort()).toEqual(["00changelog.i", "requires", "store"])
        symlinkSync("elsewhere:1", join(root, "site/.hg/store/lock"))
        expect(yield* Effect.flip(save(repository, { a: "2" }))).toMatchObject({
          _tag: "LockTimeout",
          holder: "elsewhere:1"
        })
      })
    )
  })

  it("refuses a write through a store that shows other programs' writes and gives no lock", () =>
    run(
      Effect.gen(function* () {
        const { store: inner } = yield* inMemory
        const store: ByteStoreService = {
          ...inner,
          open: (key) => Effect.map(inner.open(key), (it) => Object.assign(it, { lineage: "" }))
        }
        const [repository, before] = [yield* create({ store }), yield* versionsIn({ store })]
        expect(yield* Effect.flip(save(repository, { a: "" }))).toMatchObject({
          reason: "Refused",
          key: ".hg/store/lock"
        })
        expect(yield* versionsIn({ store })).toEqual(before)
      })
    ))

  it("is freed of all that a killed container has left, but only when that is asked for", async () => {
    const folder = await fixture("zlib")
    const at = (file: string) => join(folder, ".hg", file)
    symlinkSync("container/1:7", at("store/lock"))
    symlinkSync("7@container,-,-,-,token", at("store/00changelog.i~lock"))
    writeFileSync(at("store/journal"), "revlog-transaction-1\x000\ndata/new.i\x000\n")
    writeFileSync(at("store/data/new.i"), "torn")
    mkdirSync(at("revlog-spool"))
    writeFileSync(at(`revlog-spool/0-${Date.now().toString(36)}-abc-0`), "spooled")
    await run(
      Effect.gen(function* () {
        const repository = yield* openOnDisk(folder)
        const { problems, warnings } = yield* repository.verify()
        expect(problems).toEqual([])
        expect(warnings.map(({ reason }) => reason).sort()).toEqual(["Lock", "Lock", "Spool"])
        expect(yield* repository.repair()).toMatchObject({ repairs: [], locks: [{ holder: "container/1:7" }, {}] })
        const { repairs, locks } = yield* repository.repair({ breakLock: true })
        expect({ repairs: repairs.length, locks }).toEqual({ repairs: 4, locks: [] })
        expect(existsSync(at("store/data/new.i"))).toBe(false)
        yield* expectSound(repository)
      })
    )
  })
})

it.each([
  ["transaction-1", { warnings: [{ reason: "UnfinishedCommit" }], problems: [] }, { a: "1", splits: "1" }],
  ["transaction-2", { problems: [{ reason: "UnfinishedCopy" }] }, { a: "own" }]
])("the sample %s of what a killed writer leaves is undone by the next", (name, verdict, texts) => {
  const folder = unpackFormatSample(name)
  return run(
    Effect.gen(function* () {
      const repository = yield* openOnDisk(folder)
      expect(yield* repository.verify()).toMatchObject(verdict)
      yield* save(repository, { next: "" })
      expect(yield* textsAt(repository)).toEqual({ ...texts, next: "" })
      yield* expectSound(repository)
      expect([...filesIn(folder).keys()].filter((file) => file.includes("journal"))).toEqual([])
    })
  )
})

it("a first copy to a folder leaves no file there, whichever of its writes fails", async () => {
  const source = await fixture("zlib")
  const failure = new StoreFailure({ key: "", reason: "Io", detail: "Failed." })
  for (const key of ["store/requires", "store/00manifest.i", "store/00changelog.i", "store/revlog-inventory.json"]) {
    const folder = tempFolder()
    let hasFailed = false
    const before = (call: StoreCall) => {
      if (hasFailed || call.operation !== "commit" || call.key !== `.hg/${key}`) return Effect.void
      hasFailed = true
      return Effect.fail(failure)
    }
    const failing = Effect.flatMap(onDisk(folder), (place) =>
      copy(source, { ...place, store: withFaults(place.store, { before }) })
    )
    expect(await run(Effect.flip(failing))).toMatchObject({ _tag: "StoreFailure", detail: "Failed." })
    expect([...filesIn(folder).keys()], key).toEqual([])
  }
})
