import { makeLatch, resultOf, runCollect } from "#effect"
import * as Result from "#effect/Result"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { ByteStore, type ByteStoreService, type Snapshot } from "../ByteStore.js"
import { Edit } from "../Edit.js"
import type { CommitError, StoreError } from "../StoreError.js"

/** One rule of the `ByteStore` contract. `check` dies if the store breaks it, and needs the live clock. */
export interface ConformanceCase {
  readonly name: string
  readonly check: Effect.Effect<void, unknown, ByteStore>
}

/** The store under test, with names that no other case uses. */
interface Subject {
  readonly store: ByteStoreService
  readonly folder: string
  readonly key: string
  readonly companion: string
  /** Commits to the latest snapshot of `key`. */
  readonly commit: (...edits: Array<Edit>) => Effect.Effect<Snapshot, CommitError>
  /** The texts of `key` and `companion` as they are now. */
  readonly contents: Effect.Effect<ReadonlyArray<string | null>, StoreError>
}

const bytes = (text: string): Uint8Array => new TextEncoder().encode(text)

const textOf = Effect.fnUntraced(function* (snapshot: Snapshot, file: string) {
  const size = yield* snapshot.size(file)
  if (Option.isNone(size)) return null
  return new TextDecoder().decode(yield* snapshot.read(file, { start: 0, end: size.value }))
})

const tagOf = (effect: Effect.Effect<unknown, { readonly _tag: string }>): Effect.Effect<string> =>
  Effect.match(effect, { onFailure: (error) => error._tag, onSuccess: () => "success" })

const expect = (actual: unknown, expected: unknown): void => {
  const [got, wanted] = [JSON.stringify(actual), JSON.stringify(expected)]
  if (got !== wanted) throw new Error(`Expected ${wanted}, got ${got}`)
}

const rule = (name: string, check: (subject: Subject) => Effect.Effect<void, unknown>): ConformanceCase => ({
  name,
  check: Effect.flatMap(ByteStore, (store) => {
    const folder = `conformance-${Math.random().toString(36).slice(2)}/`
    const [key, companion] = [`${folder}a.i`, `${folder}a.d`]
    const latest = store.open(key)
    return check({
      store,
      folder,
      key,
      companion,
      commit: (...edits) => Effect.flatMap(latest, (snapshot) => store.commit(snapshot, edits)),
      contents: Effect.flatMap(latest, (snapshot) => Effect.all([textOf(snapshot, key), textOf(snapshot, companion)]))
    })
  })
})

const edits: ReadonlyArray<ConformanceCase> = [
  rule("a missing key opens, and opening creates nothing", ({ store, folder, contents }) =>
    Effect.gen(function* () {
      expect(yield* contents, [null, null])
      expect(yield* runCollect(store.list(folder)), [])
    })
  ),

  rule("appends add up, in the key and in a companion", ({ store, key, companion, commit, contents }) =>
    Effect.gen(function* () {
      const first = yield* commit(Edit.append(companion, bytes("da")), Edit.append(key, bytes("in")))
      const second = yield* store.commit(first, [Edit.append(companion, bytes("ta")), Edit.append(key, bytes("dex"))])
      expect([yield* textOf(second, key), yield* textOf(second, companion)], ["index", "data"])
      expect(yield* contents, ["index", "data"])
    })
  ),

  rule("an empty file is not a missing one", ({ key, companion, commit, contents }) =>
    Effect.gen(function* () {
      yield* commit(Edit.replace(companion, bytes("")), Edit.append(key, bytes("")))
      expect(yield* contents, ["", ""])
    })
  ),

  rule("edits apply in the order given", ({ key, companion, commit, contents }) =>
    Effect.gen(function* () {
      yield* commit(Edit.append(companion, bytes("012345")), Edit.append(key, bytes("old")))
      yield* commit(
        Edit.truncate(companion, 2),
        Edit.append(companion, bytes("xyz")),
        Edit.replace(key, bytes("new")),
        Edit.append(key, bytes("er!")),
        Edit.truncate(key, 5)
      )
      expect(yield* contents, ["newer", "01xyz"])
    })
  ),

  rule("a removed key is gone, and can be made again", ({ store, folder, key, companion, commit, contents }) =>
    Effect.gen(function* () {
      yield* commit(Edit.append(companion, bytes("data")), Edit.append(key, bytes("index")))
      yield* commit(Edit.remove(key), Edit.remove(companion), Edit.remove(`${folder}never-there`))
      expect(yield* contents, [null, null])
      expect(yield* runCollect(store.list(folder)), [])
      yield* commit(Edit.append(key, bytes("again")))
      expect(yield* contents, ["again", null])
    })
  ),

  rule("the options of a key that is written once change nothing that is read", ({ store, folder, key }) =>
    Effect.gen(function* () {
      const options = { immutable: true, unjournaled: true }
      yield* store.commit(yield* store.open(key, { willCommit: true }), [Edit.replace(key, bytes("final"))], options)
      const snapshot = yield* store.open(key, { knownSize: Option.some(5), uncached: true })
      expect(yield* snapshot.read(key, { start: 1, end: 4 }), bytes("ina"))
      yield* store.commit(yield* store.open(key), [Edit.remove(key)], { ...options, erase: true })
      expect(yield* runCollect(store.list(folder)), [])
    })
  ),

  rule("bytes may be a stream, which may read the file that it replaces", ({ store, key, commit, contents }) =>
    Effect.gen(function* () {
      const old = yield* commit(Edit.append(key, Stream.make(bytes("abc"), bytes(""), bytes("def"))))
      const halves = Stream.mapEffect(Stream.make(3, 0), (start) => old.read(key, { start, end: start + 3 }))
      yield* store.commit(old, [Edit.replace(key, halves)])
      expect(yield* contents, ["defabc", null])
    })
  ),

  rule("a commit that fails midway changes nothing", ({ store, key, companion, commit, contents }) =>
    Effect.gen(function* () {
      const snapshot = yield* commit(Edit.append(companion, bytes("data")), Edit.append(key, bytes("index")))
      const broken = Stream.concat(Stream.make(bytes("half")), Stream.fail({ _tag: "Broken" }))
      const first = Edit.append(companion, bytes("more"))
      expect(yield* tagOf(store.commit(snapshot, [first, Edit.append(key, broken)])), "Broken")
      expect(yield* tagOf(commit(first, Edit.truncate(key, 6))), "ShortRead")
      expect(yield* contents, ["index", "data"])
      yield* commit(first, Edit.append(key, bytes("!")))
      expect(yield* contents, ["index!", "datamore"])
    })
  ),

  rule("an interrupted commit changes nothing", ({ store, key, companion, commit, contents }) =>
    Effect.gen(function* () {
      const snapshot = yield* commit(Edit.append(key, bytes("index")))
      const stuck = yield* makeLatch()
      const endless = Stream.concat(
        Stream.make(bytes("half")),
        Stream.fromEffect(Effect.andThen(stuck.open, Effect.never))
      )
      const attempt = store.commit(snapshot, [Edit.append(companion, bytes("data")), Edit.append(key, endless)])
      yield* Effect.raceFirst(attempt, stuck.await)
      expect(yield* contents, ["index", null])
      yield* commit(Edit.append(key, bytes("!")))
      expect(yield* contents, ["index!", null])
    })
  )
]

const reads: ReadonlyArray<ConformanceCase> = [
  rule("any range of a large file reads back", ({ store, key, commit }) =>
    Effect.gen(function* () {
      const whole = Uint8Array.from({ length: 700_000 }, (_, i) => Math.imul(i, 0x9e3779b1) >>> 24)
      const cuts = [0, 1, 300_000, 300_010, 699_990, 700_000]
      for (let i = 1; i < cuts.length; i++) yield* commit(Edit.append(key, whole.subarray(cuts[i - 1], cuts[i])))
      const snapshot = yield* store.open(key)
      for (const start of [0, 299_999, 300_005, 700_000]) {
        for (const end of [start, 300_011, 700_000].filter((end) => end >= start)) {
          const part = yield* snapshot.read(key, { start, end })
          expect([part.length, part.every((byte, i) => byte === whole[start + i])], [end - start, true])
        }
      }
    })
  ),

  rule("a read past the end fails and reports the real size", ({ key, companion, commit }) =>
    Effect.gen(function* () {
      const snapshot = yield* commit(Edit.append(key, bytes("abc")))
      const error = yield* Effect.flip(snapshot.read(key, { start: 1, end: 8 }))
      expect(error._tag === "ShortRead" && [error.file, error.end, error.size], [key, 8, 3])
      expect(yield* tagOf(snapshot.read(companion, { start: 0, end: 1 })), "ShortRead")
    })
  ),

  rule("the store shares no memory with its caller", ({ key, commit, contents }) =>
    Effect.gen(function* () {
      const given = bytes("abc")
      const snapshot = yield* commit(Edit.append(key, given))
      const taken = yield* snapshot.read(key, { start: 0, end: 3 })
      given.fill(0x21)
      taken.fill(0x3f)
      expect([yield* textOf(snapshot, key), yield* contents], ["abc", ["abc", null]])
    })
  ),

  rule("a snapshot outlives later appends, and does not see them", ({ store, key, companion, commit }) =>
    Effect.gen(function* () {
      const both = (text: string) => commit(Edit.append(companion, bytes(text)), Edit.append(key, bytes(text)))
      yield* both("old")
      const [asked, unasked] = [yield* store.open(key), yield* store.open(key)]
      yield* asked.size(companion)
      const later = yield* both("new")
      expect([yield* textOf(asked, key), yield* textOf(asked, companion)], ["old", "old"])
      expect(yield* Effect.catchTag(textOf(unasked, companion), "StaleSnapshot", () => Effect.succeed("old")), "old")
      expect([later.generation === asked.generation, later.version === asked.version], [true, false])
    })
  ),

  rule("a cut shows, even when the sizes come back", ({ store, key, companion, commit }) =>
    Effect.gen(function* () {
      const old = yield* commit(Edit.append(companion, bytes("old")), Edit.append(key, bytes("old")))
      for (const text of ["one", "two"]) {
        yield* commit(Edit.truncate(key, 0), Edit.truncate(companion, 0))
        const now = yield* commit(Edit.append(companion, bytes(text)), Edit.append(key, bytes(text)))
        expect([now.generation === old.generation, now.version === old.version], [false, false])
        for (const file of [key, companion]) {
          expect(yield* Effect.catchTag(textOf(old, file), "StaleSnapshot", () => Effect.succeed("old")), "old")
        }
        expect(yield* tagOf(store.commit(old, [Edit.append(key, bytes("late"))])), "Conflict")
      }
    })
  )
]

const rivals: ReadonlyArray<ConformanceCase> = [
  rule("a commit to an outdated snapshot conflicts", ({ store, key, commit, contents }) =>
    Effect.gen(function* () {
      const missing = yield* store.open(key)
      const first = yield* commit(Edit.append(key, bytes("a")))
      yield* commit(Edit.append(key, bytes("b")))
      for (const outdated of [missing, first]) {
        expect(yield* tagOf(store.commit(outdated, [Edit.append(key, bytes("late"))])), "Conflict")
      }
      expect(yield* contents, ["ab", null])
    })
  ),

  rule("of racing commits, exactly one lands", ({ store, key, contents }) =>
    Effect.gen(function* () {
      let expected = ""
      for (let round = 0; round < 3; round++) {
        const snapshot = yield* store.open(key)
        const names = [..."abcdef"]
        const race = (name: string) => resultOf(store.commit(snapshot, [Edit.append(key, bytes(name))]))
        const results = yield* Effect.forEach(names, race, { concurrency: "unbounded" })
        expect(
          results.filter(Result.isFailure).map((result) => Result.failureOf(result)._tag),
          names.slice(1).map(() => "Conflict")
        )
        expected += names[results.findIndex(Result.isSuccess)]
        expect(yield* contents, [expected, null])
      }
    })
  )
]

const keys: ReadonlyArray<ConformanceCase> = [
  rule("list gives the keys under a prefix, with their versions", ({ store, folder }) =>
    Effect.gen(function* () {
      const versions = new Map<string, string>()
      for (const name of ["data/a.i", "data/a.i", "data/sub/b.i", "database.i", "other"]) {
        const snapshot = yield* store.open(folder + name)
        versions.set(snapshot.key, (yield* store.commit(snapshot, [Edit.append(snapshot.key, bytes("x"))])).version)
      }
      for (const prefix of [folder, `${folder}data/`, `${folder}data`, `${folder}nothing/`]) {
        const listed = yield* runCollect(store.list(prefix))
        const expected = [...versions].filter(([key]) => key.startsWith(prefix))
        expect([...listed].map(({ key, version }) => [key, version]).sort(), expected.sort())
      }
      for (const [key, version] of versions) expect((yield* store.open(key)).version, version)
    })
  ),

  rule("keys are taken literally", ({ store, folder }) =>
    Effect.gen(function* () {
      const names = ["a b+c.i", "%41&<x>#.i", "~2e_a/.hidden.i", "файл/文件🙂.i", "A.i"].map((name) => folder + name)
      for (const name of names) yield* store.commit(yield* store.open(name), [Edit.append(name, bytes(name))])
      for (const name of names) expect(yield* textOf(yield* store.open(name), name), name)
      expect((yield* runCollect(store.list(folder))).map(({ key }) => key).sort(), names.sort())
    })
  ),

  rule("no name leaves the root", ({ store, folder, key, commit, contents }) =>
    Effect.gen(function* () {
      const snapshot = yield* store.open(key)
      for (const name of ["", "../a.i", `${folder}../../a.i`, `/${key}`, "a//b.i", "a\0.i"]) {
        expect(yield* tagOf(store.open(name)), "InvalidKey")
        expect(yield* tagOf(snapshot.size(name)), "InvalidKey")
        expect(yield* tagOf(snapshot.read(name, { start: 0, end: 1 })), "InvalidKey")
        expect(yield* tagOf(commit(Edit.append(name, bytes("x")), Edit.append(key, bytes("x")))), "InvalidKey")
      }
      expect(yield* contents, [null, null])
    })
  )
]

/** The `ByteStore` contract, as cases for any test runner. They may all run on one store. */
export const conformance: ReadonlyArray<ConformanceCase> = [...edits, ...reads, ...rivals, ...keys]
