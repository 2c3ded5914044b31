// Repositories with a key for each revlog, as earlier releases left them in buckets.
import { describe, expect, it } from "@effect/vitest"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { readFileSync } from "node:fs"
import { longTests } from "../../../test/support/long.js"
import { textOf } from "../../../test/support/text.js"
import {
  censor,
  create,
  descriptionsIn,
  dyingAt,
  expectSound,
  putKey,
  save,
  textsAt,
  versionsIn,
  withLock
} from "./committing.js"
import { holdersOf, modelBucket } from "./modelBucket.js"
import { copy, filesIn, inMemory, unpackFormatSample } from "./support.js"

let objects: Map<string, Uint8Array> | undefined
const sampleBucket = () => modelBucket((objects ??= filesIn(unpackFormatSample("bucket-b2a8ea9"))))

const stateOf = (repository: Repository.Repository) =>
  Effect.all({
    descriptions: descriptionsIn(repository),
    page: Effect.map(repository.readFile("tip", "page"), textOf),
    bookmarks: Effect.map(repository.bookmarks, (it) => [...it.keys()])
  })

/** What is outside the volume, but for the store's own objects. */
const oldKeysIn = (bucket: ReturnType<typeof modelBucket>, prefix: string) =>
  [...bucket.objects().keys()]
    .filter((name) => name.startsWith(`${prefix}/`) && !/revlog-volume|probe$/.test(name))
    .sort()

const fences = ["requires", "store/00changelog.i", "store/revlog-intent"]

describe.each([
  ["wiki", "with a killed commit", { descriptions: ["first", "second"], page: "2", bookmarks: ["live"] }],
  [
    "pushed",
    "with a push that has yet to move its bookmark",
    { descriptions: ["pushed"], page: "1", bookmarks: ["live"] }
  ],
  ["mirror", "that is a mirror", { descriptions: ["pushed"], page: "1", bookmarks: [] }]
])("the sample %s of release b2a8ea9, %s,", (prefix, _, before) => {
  const after = { ...before, descriptions: [...before.descriptions, "next"] }

  it.live("is read, verified, copied and collected as it is", () =>
    Effect.gen(function* () {
      const [bucket, target] = [sampleBucket(), yield* inMemory]
      const repository = yield* Repository.open(bucket.at(prefix))
      expect(yield* stateOf(repository)).toEqual(before)
      expect((yield* repository.verify()).problems).toEqual([])
      yield* copy(bucket.at(prefix), target)
      expect(yield* stateOf(yield* create(target))).toEqual(before)
      yield* repository.gc({ grace: 0 })
      expect(bucket.objects()).toEqual(objects)
    })
  )

  it.live("is packed by its first write, under a handle that has it open", () =>
    Effect.gen(function* () {
      const bucket = sampleBucket()
      const [reader, writer] = [yield* create(bucket.at(prefix)), yield* create(bucket.at(prefix))]
      yield* reader.length
      yield* save(writer, { next: "" })
      expect(yield* stateOf(reader)).toEqual(before)
      yield* reader.refresh
      expect(yield* stateOf(reader)).toEqual(after)
      yield* expectSound(reader)
      expect(oldKeysIn(bucket, prefix)).toEqual(fences.map((name) => `${prefix}/.hg/${name}`))
      expect(holdersOf(bucket.objects(), "revlog-packed-1")).toEqual([`${prefix}/.hg/requires`])
    })
  )

  longTests(() => {
    it.live("is whole wherever that write is killed, and the next one finishes the upgrade", () =>
      Effect.gen(function* () {
        for (let last = 0, commits = Infinity; last < commits; last++) {
          const bucket = sampleBucket()
          commits = 0
          yield* Effect.ignore(save(yield* create(dyingAt(bucket.at(prefix), () => commits++ === last)), { next: "" }))
          const repository = yield* create(bucket.at(prefix))
          expect([before, after]).toContainEqual(yield* stateOf(repository))
          expect((yield* repository.verify()).problems).toEqual([])
          yield* save(repository, { last: "" })
          yield* expectSound(repository)
          expect(oldKeysIn(bucket, prefix)).toHaveLength(fences.length)
          if (commits > last) commits++
          else expect(last).toBeGreaterThan(10)
        }
      })
    )
  })
})

it.live("packing keeps every byte of the revlogs", () =>
  Effect.gen(function* () {
    const [bucket, target] = [sampleBucket(), withLock(yield* inMemory)]
    yield* copy(bucket.at("wiki"), target)
    yield* (yield* create(bucket.at("wiki"))).setBookmark("more", 1)
    expect(yield* copy(bucket.at("wiki"), target)).toMatchObject({ revlogs: 0, bytes: 0 })
  })
)

it.live("a censoring that is the first write leaves the text in no old key", () =>
  Effect.gen(function* () {
    const bucket = modelBucket()
    yield* save(yield* create(withLock(bucket.at())), { note: "a password" })
    expect(holdersOf(bucket.objects(), "a password")).toEqual([".hg/store/data/note.i"])
    yield* censor(yield* create(bucket.at()), "note", 0)
    expect(holdersOf(bucket.objects(), "a password")).toEqual([])
  })
)

it.live.each(["intent-1", "intent-2"])("the sample %s was never acknowledged, and is dropped", (name) =>
  Effect.gen(function* () {
    const place = yield* inMemory
    yield* create(withLock(place))
    yield* putKey(place, ".hg/store/revlog-intent", readFileSync(new URL(`fixtures/${name}`, import.meta.url)))
    const repository = yield* create(place)
    expect(yield* repository.verify()).toMatchObject({ problems: [], warnings: [{ reason: "UnfinishedCommit" }] })
    yield* save(repository, { next: "" })
    expect(yield* textsAt(repository)).toEqual({ next: "" })
    expect(yield* repository.bookmarks).toEqual(new Map())
    yield* expectSound(repository)
  })
)

it.live.each([
  ["revlog-intent", "revlog intent 4 0\n", /version 4/],
  ["journal", "", /hg recover/]
] as const)("a repository with a %s of %j is not packed", ([name, content, message]) =>
  Effect.gen(function* () {
    const place = yield* inMemory
    const repository = yield* Effect.andThen(create(withLock(place)), create(place))
    yield* putKey(place, `.hg/store/${name}`, content)
    const before = yield* versionsIn(place)
    expect((yield* Effect.flip(save(repository, { a: "" }))).message).toMatch(message)
    expect(yield* versionsIn(place)).toEqual(before)
  })
)
