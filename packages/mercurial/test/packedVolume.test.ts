// What the simulator leaves out: the stored format, damage, permissions and large contents.
import { runCollect, sleep } from "#effect"
import * as Result from "#effect/Result"
import { forkChild } from "#effect/testing"
import { describe, expect, it } from "@effect/vitest"
import { ByteStore, Edit, Revlog, StoreFailure } from "@revlog/core"
import { type StoreCall, withFaults } from "@revlog/core/testing"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import { seeded } from "../../../test/support/random.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { readFile } from "../src/internal/store/plainFiles.js"
import { decodeState, encodeState } from "../src/internal/volume/packed/State.js"
import { censor, create, descriptionsIn, expectSound, putKey, save, textsAt, versionsIn } from "./committing.js"
import { holdersOf, modelBucket } from "./modelBucket.js"
import { copy, filesIn, inMemory, unpackFormatSample } from "./support.js"

const logKey = ".hg/revlog-volume/log"

let files: Map<string, Uint8Array> | undefined
const sample = () => (files ??= filesIn(unpackFormatSample("volume-1")))

const placeWith = (files: Iterable<readonly [string, Uint8Array | undefined]>, prefix = "") =>
  Effect.tap(inMemory, (place) => Effect.forEach(files, ([key, bytes]) => putKey(place, prefix + key, bytes)))

describe("the sample of a log and packs in version 1", () => {
  it.live("verifies, is collected and takes more commits, under any prefix", () =>
    Effect.gen(function* () {
      const repository = yield* Repository.open({ ...(yield* placeWith(sample(), "moved/")), prefix: "moved" })
      expect(yield* repository.changeset("tip")).toMatchObject({
        rev: 5,
        node: "8f72d594be73bd393ed7f01667ec1defc858efca"
      })
      expect(yield* textsAt(repository, "live")).toMatchObject({ "pages/0": "edit 0\n", "pages/59": "page 59\n" })
      expect(yield* repository.history("tip", "late")).toMatchObject([{ link: 5 }])
      yield* expectSound(repository)
      yield* repository.gc()
      yield* save(repository, { late: "again" })
      yield* expectSound(repository)
    })
  )

  it("has a log that is still written the same way", () => {
    const log = sample().get(logKey)!
    expect(textOf(encodeState(Result.getOrThrow(decodeState(log))).bytes)).toBe(textOf(log))
  })

  const changed = (bytes: Uint8Array, at: number) => bytes.with(at, bytes.at(at)! ^ 1)
  const readAll = (place: Place) => Effect.flatMap(Repository.open(place), (it) => textsAt(it))

  it.live.each<[string, RegExp, (bytes: Uint8Array) => Uint8Array | undefined, string]>([
    ["a missing log", /log$/, () => undefined, "Damaged"],
    ["a changed log", /log$/, (bytes) => changed(bytes, -5), "Damaged"],
    ["a log that is cut short", /log$/, (bytes) => bytes.subarray(0, 100), "Damaged"],
    ["a log of a later version", /log$/, () => utf8("revlog log 2 0\n"), "Unsupported"],
    ["a missing pack", /packs\/8-/, () => undefined, "Damaged"],
    ["a pack that is cut short", /packs\/4-/, (bytes) => bytes.subarray(0, -10), "Damaged"],
    ["a changed table", /packs\/4-/, (bytes) => changed(bytes, -10), "Damaged"]
  ])("with %s fails by that name", ([, pattern, spoil, reason]) =>
    Effect.gen(function* () {
      const key = [...sample().keys()].find((key) => pattern.test(key))!
      const place = yield* placeWith([...sample(), [key, spoil(sample().get(key)!)]])
      expect(yield* Effect.flip(readAll(place))).toMatchObject({ _tag: "StoreFailure", key, reason })
    })
  )

  it.live("that has lost its log is not taken for an empty place", () =>
    Effect.gen(function* () {
      const place = yield* placeWith([...sample(), [logKey, undefined]])
      const before = yield* versionsIn(place)
      expect(yield* Effect.flip(create(place))).toMatchObject({ reason: "Damaged" })
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )
})

describe("a censoring", () => {
  const secret = "a password"
  const filled = Effect.gen(function* () {
    const bucket = modelBucket()
    const repository = yield* create(bucket.at())
    yield* save(repository, { note: secret, large: seeded(1).bytes(300_000) })
    yield* save(repository, { note: "nothing" })
    expect(holdersOf(bucket.objects(), secret)).toEqual([expect.stringContaining("/packs/")])
    return { bucket, repository }
  })

  it.live("leaves the text in no object, and in no mirror that is brought up to date", () =>
    Effect.gen(function* () {
      const [{ bucket, repository }, mirror] = [yield* filled, modelBucket()]
      yield* copy(bucket.at(), mirror.at())
      yield* censor(repository, "note", 0)
      yield* copy(bucket.at(), mirror.at())
      expect([bucket, mirror].flatMap((it) => holdersOf(it.objects(), secret))).toEqual([])
      expect(yield* repository.verify()).toMatchObject({ problems: [], warnings: [], censored: [{ path: "note" }] })
    })
  )

  it.live.each<[string, (repository: Repository.Repository) => Effect.Effect<unknown, unknown, Scope.Scope>]>([
    ["censoring again", (it) => censor(it, "note", 0)],
    ["gc", (it) => it.gc()],
    ["repair", (it) => it.repair()],
    ["the first commit of another handle", (it) => save(it, {})]
  ])("that may not delete says what remains, which %s erases", ([, finish]) =>
    Effect.gen(function* () {
      const { bucket } = yield* filled
      const denied = new StoreFailure({ key: "", reason: "PermissionDenied", detail: "No." })
      const before = (call: StoreCall) =>
        call.operation === "commit" && call.edits[0]!._tag === "Remove" ? Effect.fail(denied) : Effect.void
      const error = yield* Effect.flip(
        censor(yield* create({ store: withFaults(bucket.at().store, { before }) }), "note", 0)
      )
      expect(error).toMatchObject({
        _tag: "EraseIncomplete",
        remaining: expect.arrayContaining(holdersOf(bucket.objects(), secret))
      })
      const repository = yield* create(bucket.at())
      expect((yield* repository.verify()).warnings).toMatchObject([{ reason: "UnfinishedErasure" }])
      yield* finish(repository)
      expect(holdersOf(bucket.objects(), secret)).toEqual([])
      yield* expectSound(repository)
    })
  )
})

it.live("a revlog of a packed repository is written only through `access`", () =>
  Effect.gen(function* () {
    const repository = yield* Effect.flatMap(inMemory, create)
    yield* save(repository, { a: "1" })
    const { key, options, store } = yield* repository.access(".hg/store/data/b.i")
    const log = yield* Effect.provideService(Revlog.open(key, { ...options, create: true }), ByteStore, store)
    const stale = yield* store.open(key)
    yield* log.add(seeded(1).bytes(200_000), { link: 0 })
    expect(yield* Effect.flip(store.commit(stale, [Edit.append(key, utf8("late"))]))).toMatchObject({
      _tag: "Conflict"
    })
    const listed = yield* Effect.provideService(runCollect(Revlog.list(".hg/store/data/")), ByteStore, store)
    expect([...listed]).toEqual([".hg/store/data/a.i", key])
  })
)

describe("contents that are effects", () => {
  it.live("are run once each, and give the changeset that the bytes would", () =>
    Effect.gen(function* () {
      const [eager, lazy] = [yield* Effect.flatMap(inMemory, create), yield* Effect.flatMap(inMemory, create)]
      const runs: Array<string> = []
      const files = [..."ab"].map((path) => ({ path, content: Effect.sync(() => (runs.push(path), `text ${path}`)) }))
      expect(yield* save(lazy, { a: "", b: "" }, { files })).toEqual(yield* save(eager, { a: "text a", b: "text b" }))
      expect(runs).toEqual(["a", "b"])
    })
  )

  it.live("remove the file if they give null, and are refused if they give nothing", () =>
    Effect.gen(function* () {
      const repository = yield* create(yield* inMemory)
      yield* save(repository, { kept: "old", gone: "old" })
      const commit = (content: Effect.Effect<null>) =>
        repository.commit({
          user: "a",
          description: "",
          files: ["gone", "fleeting"].map((path) => ({ path, content }))
        })
      expect(yield* Effect.flip(commit(Effect.void as never))).toMatchObject({ _tag: "InvalidChange" })
      yield* commit(Effect.succeed(null))
      expect(yield* textsAt(repository)).toEqual({ kept: "old" })
    })
  )

  it.live("fail the commit with their own error, and nothing stays", () =>
    Effect.gen(function* () {
      const place = yield* inMemory
      const [repository, before] = [yield* create(place), yield* versionsIn(place)]
      const files = [
        { path: "a", content: "a" },
        { path: "b", content: Effect.fail("unreadable") }
      ]
      expect(yield* Effect.flip(repository.commit({ user: "a", description: "", files }))).toBe("unreadable")
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("are merged with what another has committed to the same file meanwhile", () =>
    Effect.gen(function* () {
      const place = yield* inMemory
      const [repository, other] = [yield* create(place), yield* create(place)]
      const { node } = yield* save(repository, { page: "a\n-\nb\n" })
      const content = Effect.as(Effect.orDie(save(other, { page: "A\n-\nb\n" })), "a\n-\nB\n")
      yield* save(repository, {}, { files: [{ path: "page", content }], basedOn: node })
      expect(yield* textsAt(repository)).toEqual({ page: "A\n-\nB\n" })
      yield* expectSound(repository)
    })
  )
})

it.live("a commit that is interrupted while it waits for another's lease never lands", () =>
  Effect.gen(function* () {
    const place = yield* inMemory
    const repository = yield* create(place)
    const state = Result.getOrThrow(decodeState((yield* readFile(place.store, logKey))!))
    yield* putKey(place, logKey, encodeState({ ...state, sequence: state.sequence + 1, lease: ["other", 1000] }).bytes)
    const waiting = yield* forkChild(save(repository, { early: "" }))
    yield* Effect.andThen(sleep(5), Fiber.interrupt(waiting))
    yield* save(repository, { late: "" })
    expect(yield* descriptionsIn(repository)).toEqual(["late"])
  })
)
