import { runCollect } from "#effect"
import { configBoolean, configString, withConfig } from "#effect/testing"
import { assert, it } from "@effect/vitest"
import { FsStore } from "@revlog/backend-fs"
import { ByteStore, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import * as fs from "node:fs"
import { join } from "node:path"
import { tempFolder } from "../../../test/support/folders.js"
import { utf8 } from "../../../test/support/text.js"
import { commit, contents, nodePlatform, open, realStore, textIn } from "./support/stores.js"

/** A test in a fresh root. `at` gives the path of a file in it. */
const inRoot = (name: string, test: (at: (file: string) => string) => Effect.Effect<unknown, unknown, ByteStore>) =>
  it.live(name, () => {
    const root = join(tempFolder(), "mon dépôt 仓库")
    fs.mkdirSync(root)
    return Effect.provide(
      test((file) => join(root, file)),
      realStore(root)
    )
  })

const start = commit("a.i", Edit.replace("a.d", utf8("data")), Edit.replace("a.i", utf8("index")))
const appendBoth = [Edit.append("a.d", utf8("+")), Edit.append("a.i", utf8("+"))]
const changes = [
  [appendBoth, ["index+", "data+"]],
  [
    [Edit.truncate("a.i", 1), Edit.truncate("a.d", 1)],
    ["i", "d"]
  ],
  [
    [Edit.replace("a.d", utf8("D")), Edit.replace("a.i", utf8("I"))],
    ["I", "D"]
  ]
] as const

const listed = (prefix: string) =>
  Effect.flatMap(ByteStore, (store) => runCollect(store.list(prefix))).pipe(
    Effect.map((keys) => [...keys].map(({ key }) => key).sort())
  )

inRoot("a hard-linked file is copied before it is changed, and keeps its mode and owner", (at) =>
  Effect.gen(function* () {
    const owner = process.getuid?.() === 0 ? 1234 : fs.statSync(at("")).uid
    for (const [edits, after] of changes) {
      yield* start
      for (const file of ["a.i", "a.d"]) {
        fs.chmodSync(at(file), 0o664)
        fs.chownSync(at(file), owner, -1)
        fs.linkSync(at(file), at(`../${file}`))
      }
      yield* commit("a.i", ...edits)
      assert.deepStrictEqual([yield* contents("a.i", "a.d"), fs.readdirSync(at(""))], [[...after], ["a.d", "a.i"]])
      for (const [file, text] of [
        ["a.i", "index"],
        ["a.d", "data"]
      ] as const) {
        assert.strictEqual(fs.readFileSync(at(`../${file}`), "utf8"), text)
        assert.deepInclude({ ...fs.statSync(at(file)) }, { mode: 0o100664, uid: owner, nlink: 1 })
        fs.rmSync(at(`../${file}`))
      }
    }
  })
)

inRoot("the journal and a new companion are as private as their key", (at) =>
  Effect.gen(function* () {
    yield* start
    fs.chmodSync(at("a.i"), 0o660)
    const modeOf = (file: string) => (fs.statSync(at(file)).mode & 0o777).toString(8)
    const modeOfJournal = Stream.sync(() => utf8(modeOf("a.i~journal")))
    yield* commit("a.i", Edit.append("a.d", modeOfJournal), Edit.append("a.s", utf8("")), Edit.append("a.i", utf8("+")))
    assert.deepStrictEqual([yield* contents("a.i", "a.d"), modeOf("a.s")], [["index+", "data660"], "660"])
  })
)

inRoot("a symbolic link is read, but never written through or replaced", (at) =>
  Effect.gen(function* () {
    for (const file of ["a.i", "a.d"]) {
      yield* start
      fs.renameSync(at(file), at("../outside"))
      fs.symlinkSync("../outside", at(file))
      for (const [edits] of changes) {
        assert.deepInclude(yield* Effect.flip(commit("a.i", ...edits)), { _tag: "StoreFailure", reason: "Refused" })
      }
      assert.deepStrictEqual(yield* contents("a.i", "a.d"), ["index", "data"])
      assert.strictEqual(fs.readlinkSync(at(file)), "../outside")
      fs.rmSync(at(file))
    }
  })
)

inRoot("a linked folder serves as any other, and a loop of links is listed once", (at) =>
  Effect.gen(function* () {
    fs.mkdirSync(at("../elsewhere"))
    fs.symlinkSync("../elsewhere", at("data"))
    fs.symlinkSync(at(""), at("data/up"))
    fs.symlinkSync("self", at("self"))
    fs.symlinkSync("nowhere", at("dangling"))
    yield* commit("data/a.i", Edit.append("data/a.d", utf8("data")), Edit.append("data/a.i", utf8("index")))
    assert.deepStrictEqual(yield* listed(""), ["data/a.d", "data/a.i"])
  })
)

inRoot("offsets past 4 GiB work, and a cut does not copy the data file", (at) =>
  Effect.gen(function* () {
    const far = 2 ** 32 + 5
    yield* start
    fs.truncateSync(at("a.d"), far)
    const { ino } = fs.statSync(at("a.d"))
    const grown = yield* commit("a.i", Edit.append("a.d", utf8("beyond")), Edit.append("a.i", utf8("+")))
    assert.deepStrictEqual(yield* grown.read("a.d", { start: far - 1, end: far + 6 }), utf8("\0beyond"))
    yield* commit("a.i", Edit.truncate("a.i", 5), Edit.truncate("a.d", far + 2))
    const cut = yield* open("a.i")
    assert.deepStrictEqual(yield* cut.size("a.d"), Option.some(far + 2))
    assert.deepStrictEqual(yield* cut.read("a.d", { start: far, end: far + 2 }), utf8("be"))
    assert.strictEqual(fs.statSync(at("a.d")).ino, ino)
  })
)

inRoot("a stream is written as it comes", (at) =>
  Effect.gen(function* () {
    yield* start
    const sizes: Array<number> = []
    const parts = Stream.map(Stream.range(1, 3, 1), () => (sizes.push(fs.statSync(at("a.d")).size), utf8("0123456789")))
    yield* commit("a.i", Edit.append("a.d", parts), Edit.append("a.i", utf8("+")))
    assert.deepStrictEqual(sizes, [4, 14, 24])
  })
)

inRoot("names of the greatest length work, and do not share a lock or journal", (at) =>
  Effect.gen(function* () {
    const keys = ["x".repeat(253), `${"x".repeat(252)}y`, `${"🙂".repeat(63)}z`].map((stem) => `${stem}.i`)
    const held: Array<number> = []
    const nested = ([key, ...rest]: Array<string>): Effect.Effect<Uint8Array, unknown, ByteStore> =>
      Effect.gen(function* () {
        if (key === undefined) return held.push(fs.readdirSync(at("")).filter((name) => /~lock$/.test(name)).length)
        const store = yield* ByteStore
        const inner = Stream.fromEffect(Effect.provideService(nested(rest), ByteStore, store))
        yield* commit(key, Edit.append(key.replace(/i$/, "d"), inner), Edit.append(key, utf8("index")))
      }).pipe(Effect.as(utf8("data")))
    yield* nested(keys)
    assert.deepStrictEqual([held, fs.readdirSync(at("")).length], [[3], 6])
    for (const key of keys) assert.deepStrictEqual(yield* contents(key, key.replace(/i$/, "d")), ["index", "data"])
  })
)

inRoot("what cannot be a file of the store is refused with the reason", (at) =>
  Effect.gen(function* () {
    yield* start
    fs.mkdirSync(at("folder.i"))
    for (const key of ["a.i~lock", "a.i~journal", "a.i~new1", "\ud800.i", `${"x".repeat(254)}.i`]) {
      assert.strictEqual((yield* Effect.flip(open(key)))._tag, "InvalidKey")
    }
    assert.match((yield* Effect.flip(open("folder.i"))).message, /folder\.i is a folder/)
    assert.match((yield* Effect.flip(commit("a.i/b.i", Edit.append("a.i/b.i", utf8(""))))).message, /in the way/)
    assert.strictEqual((yield* Effect.flip(listed("../")))._tag, "InvalidKey")
    assert.deepStrictEqual(yield* listed("a.i/"), [])
  })
)

inRoot("a change by a program that takes no lock is a conflict", (at) =>
  Effect.gen(function* () {
    const store = yield* ByteStore
    const meddlings = [
      () => fs.appendFileSync(at("a.i"), "!"),
      () => fs.appendFileSync(at("a.d"), "!"),
      () => fs.rmSync(at("a.d")),
      () => (fs.writeFileSync(at("a.i"), "INDEX"), fs.utimesSync(at("a.i"), 1, 1))
    ]
    for (const meddle of meddlings) {
      const snapshot = yield* start
      meddle()
      assert.strictEqual((yield* Effect.flip(store.commit(snapshot, appendBoth)))._tag, "Conflict")
    }
  })
)

inRoot("a commit that appends nothing to its key still changes the version", () =>
  Effect.gen(function* () {
    const before = yield* start
    const after = yield* commit("a.i", Edit.append("a.d", utf8("+")), Edit.append("a.i", utf8("")))
    assert.notStrictEqual(after.version, before.version)
    assert.deepStrictEqual([yield* textIn(after, "a.i"), yield* textIn(after, "a.d")], ["index", "data+"])
  })
)

inRoot("an append too large for the journal lands too", (at) =>
  Effect.gen(function* () {
    yield* start
    const size = 5 * 2 ** 20
    const snapshot = yield* commit("a.i", Edit.append("a.i", new Uint8Array(size).fill(0x21)))
    assert.strictEqual(yield* textIn(snapshot, "a.i"), `index${"!".repeat(size)}`)
    assert.deepStrictEqual(fs.readdirSync(at("")), ["a.d", "a.i"])
  })
)

it.live("layerConfig reads its options from Config, and the first commit creates the root", () => {
  const root = join(tempFolder(), "not/yet")
  return Effect.gen(function* () {
    assert.deepStrictEqual([yield* contents("a.i"), yield* listed(""), fs.existsSync(root)], [[null], [], false])
    yield* start
    assert.deepStrictEqual(fs.readdirSync(root), ["a.d", "a.i"])
  }).pipe(
    Effect.provide(FsStore.layerConfig({ root: configString("ROOT"), sync: configBoolean("SYNC") })),
    Effect.provide(nodePlatform),
    withConfig({ ROOT: root, SYNC: false })
  )
})

for (const file of ["a.i", "a.d"])
  inRoot(`a key that was said to be missing is not committed to once ${file} is there`, (at) =>
    Effect.gen(function* () {
      fs.writeFileSync(at(file), "theirs")
      const snapshot = yield* (yield* ByteStore).open("a.i", { knownSize: Option.none() })
      assert.deepStrictEqual([yield* textIn(snapshot, "a.i"), yield* textIn(snapshot, "a.d")], [null, null])
      for (const options of [undefined, { unjournaled: true }]) {
        const error = yield* Effect.flip((yield* ByteStore).commit(snapshot, appendBoth, options))
        assert.strictEqual(error._tag, "Conflict")
      }
      assert.deepStrictEqual(fs.readdirSync(at("")), [file])
    })
  )
