import { runCollect } from "#effect"
import { assert, describe, it } from "@effect/vitest"
import { ByteStore, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as fs from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { decodeJournal, encodeJournal, type Journal } from "../src/journal/Journal.js"
import { commit, contents, open, realStore, recover } from "./support/stores.js"

/** A copy of what a killed writer left, as the root of a store, one folder down. */
const crashed = (sample: string, version = 1) => {
  const root = join(tempFolder(), "root")
  fs.cpSync(fileURLToPath(new URL(`fixtures/journal-${version}/${sample}`, import.meta.url)), root, { recursive: true })
  return { root, at: (file: string) => join(root, file) }
}

const filesIn = (folder: string) =>
  Object.fromEntries(fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), "latin1")]))

/** A reader sees these texts and changes nothing; recovery then leaves exactly them. */
const expectSettled = (root: string, index: string, data: string) =>
  Effect.gen(function* () {
    const before = filesIn(root)
    assert.deepStrictEqual(yield* contents("a.i", "a.d"), [index, data])
    const listed = yield* runCollect((yield* ByteStore).list("a.i"))
    assert.deepStrictEqual(listed, [{ key: "a.i", version: (yield* open("a.i")).version }])
    assert.deepStrictEqual(filesIn(root), before)
    yield* recover("a.i")
    assert.deepStrictEqual(filesIn(root), { "a.i": index, "a.d": data })
  }).pipe(Effect.provide(realStore(root, { sync: false })))

const rewriteJournal = (path: string, change: (journal: Journal) => Journal) =>
  fs.writeFileSync(path, encodeJournal(change(decodeJournal(fs.readFileSync(path))!)))

describe("a journal of version 1", () => {
  const samples = [
    ["append-unstarted", "old index", "old data"],
    ["append-torn", "old index", "old data"],
    ["append-landed", "old index, new index", "old data, new data"],
    ["replace-halfway", "old index", "old data"],
    ["replace-landed", "new index", "new data"],
    ["cut-halfway", "old", "old"]
  ] as const
  for (const [sample, index, data] of samples) {
    it.live(`is read and recovered: ${sample}`, () => expectSettled(crashed(sample).root, index, data))

    it.live(`is no obstacle to a commit on a snapshot from before recovery: ${sample}`, () =>
      Effect.gen(function* () {
        const snapshot = yield* open("a.i")
        yield* snapshot.size("a.d")
        const old = Stream.fromEffect(snapshot.read("a.d", { start: 0, end: data.length }))
        yield* (yield* ByteStore).commit(snapshot, [Edit.append("a.d", old), Edit.append("a.i", utf8("+"))])
        assert.deepStrictEqual(yield* contents("a.i", "a.d"), [`${index}+`, data + data])
      }).pipe(Effect.provide(realStore(crashed(sample).root)))
    )
  }
})

describe("a journal of version 2", () => {
  const [old, whole] = [
    ["old index", "old data"],
    ["old index, new index", "old data, new data"]
  ]
  const committed = Object.entries({ first: whole, ended: whole, landed: whole, torn: old, unstarted: old })

  it.live("is read and recovered for each key on its own", () => {
    const { root } = crashed("crowd", 2)
    const expectCommitted = Effect.forEach(committed, ([name, texts]) =>
      Effect.map(contents(`${name}.i`, `${name}.d`), (found) => assert.deepStrictEqual(found, texts, name))
    )
    return Effect.gen(function* () {
      assert.match(filesIn(root)["torn.i~journal"]!, /^revlog journal 2\n/)
      for (const [name] of committed) {
        yield* expectCommitted
        yield* recover(`${name}.i`)
      }
      const files = committed.flatMap(([name, [index, data]]) => [
        [`${name}.i`, index],
        [`${name}.d`, data]
      ])
      assert.deepStrictEqual(filesIn(root), Object.fromEntries(files))
    }).pipe(Effect.provide(realStore(root, { sync: false })))
  })

  it.live("cuts nothing that is committed, wherever it is damaged", () => {
    const { root, at } = crashed("crowd", 2)
    const bytes = fs.readFileSync(at("torn.i~journal"))
    const seen = new Set<string>()
    return Effect.gen(function* () {
      for (let place = 16; place < bytes.length; place += 7) {
        const damaged = bytes.map((byte, i) => (i === place ? byte ^ 1 : byte))
        for (const name of ["landed", "torn"]) fs.writeFileSync(at(`${name}.i~journal`), damaged)
        assert.deepStrictEqual(yield* contents("landed.i", "landed.d"), whole)
        seen.add(`${yield* contents("torn.i", "torn.d")}`)
      }
      assert.sameMembers([...seen], [`${old}`, "old index, new,old data, new data"])
    }).pipe(Effect.provide(realStore(root)))
  })

  it.live("keeps no bytes of a key that is censored", () => {
    const { root, at } = crashed("crowd", 2)
    fs.mkdirSync(at("stray~journal"))
    return Effect.gen(function* () {
      yield* (yield* ByteStore).commit(yield* open("ended.i"), [Edit.replace("ended.i", utf8("gone"))], { erase: true })
      fs.rmdirSync(at("stray~journal"))
      assert.deepStrictEqual(
        Object.keys(filesIn(root)).filter((name) => name.includes("~")),
        []
      )
      assert.deepInclude(filesIn(root), { "landed.i": whole[0], "torn.i": old[0], "torn.d": old[1] })
    }).pipe(Effect.provide(realStore(root)))
  })
})

describe("recovery cuts nothing", () => {
  for (const addition of ["!", ", old index", ", new index, and more"]) {
    it.live(`when another program has appended "${addition}" since`, () => {
      const { root, at } = crashed("append-unstarted")
      fs.appendFileSync(at("a.d"), addition)
      fs.appendFileSync(at("a.i"), addition)
      return expectSettled(root, `old index${addition}`, `old data${addition}`)
    })
  }

  it.live("when another program has appended after a cut that was half done", () => {
    const { root, at } = crashed("cut-halfway")
    for (const file of ["a.d", "a.i"]) fs.appendFileSync(at(file), "!")
    return expectSettled(root, "old!", "old data!")
  })

  it.live("when other files have been put in place of those in the journal", () => {
    const { root, at } = crashed("append-torn")
    fs.writeFileSync(at("a.i"), "OLD INDEX, new")
    return expectSettled(root, "OLD INDEX, new", "old data, new data")
  })

  it.live("from a data file that holds more than the commit would have written", () => {
    const { root, at } = crashed("append-torn")
    fs.appendFileSync(at("a.d"), "!")
    return expectSettled(root, "old index", "old data, new data!")
  })

  it.live("when the journal is torn, damaged or no journal", () =>
    Effect.gen(function* () {
      const { root, at } = crashed("append-torn")
      const whole = fs.readFileSync(at("a.i~journal"))
      const random = seeded(5)
      const flipped = () => {
        // Not in the version, where a flip can make a later one.
        const place = 16 + random.below(whole.length - 16)
        return whole.map((byte, i) => (i === place ? byte ^ (1 << random.below(8)) : byte))
      }
      const journals = [
        ...Array.from({ length: 30 }, (_, i) => whole.subarray(0, Math.floor((i * whole.length) / 30))),
        ...Array.from({ length: 30 }, flipped),
        new Uint8Array(whole.length),
        utf8("a.i\u00000\na.d\u00000\n")
      ]
      for (const journal of journals) {
        fs.writeFileSync(at("a.i~journal"), journal)
        yield* expectSettled(root, "old index, new", "old data, new data")
      }
    })
  )

  it.live("when the journal is that of another key", () => {
    const { root, at } = crashed("append-torn")
    rewriteJournal(at("a.i~journal"), (journal) => ({ ...journal, key: { ...journal.key, file: "b.i" } }))
    return expectSettled(root, "old index, new", "old data, new data")
  })

  it.live("outside the root, whatever the journal names", () =>
    Effect.forEach(["../a.d", "sub/../../a.d", "ABSOLUTE", "linked/a.d", "link"], (name) => {
      const { root, at } = crashed("append-torn")
      fs.copyFileSync(at("a.d"), at("../a.d"))
      fs.symlinkSync("..", at("linked"))
      fs.symlinkSync("../a.d", at("link"))
      const file = name.replace("ABSOLUTE", at("../a.d"))
      rewriteJournal(at("a.i~journal"), (journal) => ({
        ...journal,
        companions: [{ ...journal.companions[0]!, file }]
      }))
      return Effect.map(Effect.provide(recover("a.i"), realStore(root)), () =>
        assert.strictEqual(fs.readFileSync(at("../a.d"), "utf8"), "old data, new data")
      )
    })
  )

  it.live("from a clone that shares the crashed files", () =>
    Effect.gen(function* () {
      const { root, at } = crashed("append-torn")
      const clone = tempFolder()
      for (const file of ["a.i", "a.d"]) fs.linkSync(at(file), join(clone, file))
      const before = filesIn(clone)
      yield* expectSettled(root, "old index", "old data")
      assert.deepStrictEqual(filesIn(clone), before)
    })
  )
})

it.live("a replaced file is kept if another program wrote before its commit could be undone", () => {
  const { root, at } = crashed("replace-halfway")
  fs.appendFileSync(at("a.i"), "!")
  return Effect.map(Effect.provide(recover("a.i"), realStore(root)), () =>
    assert.deepStrictEqual(
      Object.entries(filesIn(root)).map(([name, text]) => [name.replace(/-\d+$/, "-TIME"), text]),
      [
        ["a.d", "new data"],
        ["a.i", "old index!"],
        ["a.i~old1-TIME", "old data"]
      ]
    )
  )
})

it.live("a journal of a later version stops readers and writers, and is left alone", () => {
  const { root, at } = crashed("append-torn")
  return Effect.gen(function* () {
    const snapshot = yield* open("a.i")
    fs.writeFileSync(at("a.i~journal"), "revlog journal 3 and what it may hold")
    const before = filesIn(root)
    for (const attempt of [open("a.i"), (yield* ByteStore).commit(snapshot, [Edit.append("a.i", utf8("+"))])]) {
      assert.deepInclude(yield* Effect.flip(attempt), { _tag: "StoreFailure", reason: "Unsupported" })
    }
    assert.deepStrictEqual(filesIn(root), before)
  }).pipe(Effect.provide(realStore(root)))
})

it.live("a store with another root recovers the same journal", () => {
  const { root } = crashed("append-torn")
  return Effect.map(
    Effect.provide(commit("root/a.i", Edit.append("root/a.i", utf8("+"))), realStore(join(root, ".."))),
    () => assert.deepStrictEqual(filesIn(root), { "a.i": "old index+", "a.d": "old data" })
  )
})
