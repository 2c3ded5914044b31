// Files that are too long to hold, with the sizes shrunk.
import { describe, expect, it } from "@effect/vitest"
import { withFaults } from "@revlog/core/testing"
import { Bundle, Server } from "@revlog/exchange"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { identity } from "effect/Function"
import { statSync } from "node:fs"
import { tempFolder } from "../../../test/support/folders.js"
import { edited, seeded } from "../../../test/support/random.js"
import { shrinkStreams } from "../../../test/support/streamSizes.js"
import { create, expectSound, put, rename, save, transfer, withLock } from "../../mercurial/test/committing.js"
import { flipByte, inMemory, openOnDisk, run, sha1 } from "../../mercurial/test/support.js"
import { bundle, changegroup, historyOf, hunk } from "./forge.js"
import { bundlecaps, call } from "./requests.js"
import { apply, bytesOf, createIn, fresh, logOf, refusalOf } from "./support.js"

const start = seeded(0).bytes(200_000)

/** Short and long edits of one file on two branches, a rewrite, a cut and a rename. */
const fill = Effect.fnUntraced(function* (repository: Repository.Repository, first: Uint8Array = start) {
  shrinkStreams({ window: 20_000, textPiece: 9000, deltaPiece: 1000 })
  const [random, texts] = [seeded(1), [first]]
  yield* save(repository, { f: first })
  for (let rev = 1; rev < 12; rev++) {
    const parent = rev === 4 || rev === 5 ? rev - 2 : rev - 1
    texts.push(
      rev === 8
        ? first.toReversed()
        : rev === 10
          ? first.slice(0, 9)
          : edited(random, texts[parent]!, 3, rev % 3 ? 50 : 30_000)
    )
    yield* save(repository, { f: texts[rev]! }, { parents: [parent], branch: rev === 4 ? "side" : "default" })
  }
  yield* save(repository, { f: first })
  yield* rename(repository, "f", "g")
  return repository
})

const source = Effect.flatMap(fresh, ({ repository }) => fill(repository))

const expectSame = Effect.fnUntraced(function* (target: Repository.Repository, source: Repository.Repository) {
  expect(yield* logOf(target)).toBe(yield* logOf(source))
  yield* expectSound(target)
})

const bundleOf = (repository: Repository.Repository, options?: Bundle.MakeOptions) =>
  Effect.flatMap(Bundle.make(repository, { compression: "none", ...options }), bytesOf)

describe.each([
  ["packed", identity<Place>],
  ["plain", withLock]
])("into a %s volume", (_, kind) => {
  const target = Effect.flatMap(inMemory, (place) => create(kind(place)))

  it.live.each([
    ["random bytes", start],
    ["letters", start.map((byte) => 97 + (byte % 4))]
  ] as const)("a long file of %s goes whole, in parts and again", ([, first]) =>
    Effect.gen(function* () {
      const from = yield* fill((yield* fresh).repository, first)
      const [whole, inParts] = [yield* target, yield* target]
      yield* transfer(from, whole)
      for (const range of [{ heads: [3] }, { base: [3], heads: [6] }, {}, {}])
        yield* apply(inParts, yield* bundleOf(from, range))
      yield* expectSame(whole, from)
      yield* expectSound(inParts)
      expect(yield* inParts.length).toBe(14)
      // The deltas were kept as deltas.
      expect((yield* bundleOf(whole)).length).toBeLessThan(1.01 * (yield* bundleOf(from)).length)
    })
  )

  it.live.each([true, false])("a write that comes first loses nothing; generaldelta: %s", (isGeneral) =>
    Effect.gen(function* () {
      const [from, place] = [yield* source, kind(yield* inMemory)]
      yield* create(place)
      if (!isGeneral) yield* put(place, ".hg/store/requires", "dotencode\nfncache\nrevlogv1\nstore\n")
      const to = yield* Repository.open(place)
      expect(to.requirements.has("generaldelta")).toBe(isGeneral)
      yield* apply(to, yield* bundleOf(from, { heads: [1] }))
      const [offer, rival] = [yield* from.offer(), edited(seeded(9), start, 2, 50)]
      const common = (yield* to.offer()).heads
      yield* to.receive((intake) => Effect.as(offer.select({ common }).send(intake), {}), {
        beforeStore: () => Effect.asVoid(save(to, { f: rival }, { parents: [0], branch: "rival" }))
      })
      yield* expectSound(to)
      expect([yield* to.length, sha1(yield* to.readFile("rival", "f"))]).toEqual([15, sha1(rival)])
    })
  )
})

it.live("neither side reads more of it at once than a piece", () =>
  Effect.gen(function* () {
    const places = [withLock(yield* inMemory), withLock(yield* inMemory)] as const
    yield* apply(yield* create(places[1]), yield* bundleOf(yield* fill(yield* create(places[0])), { heads: [1] }))
    const lengths: Array<number> = []
    const [from, to] = yield* Effect.forEach(places, (place) => {
      const store = withFaults(place.store, {
        before: (it) =>
          Effect.sync(
            () => void (it.operation === "read" && /f\.d$/.test(it.file) && lengths.push(it.range.end - it.range.start))
          )
      })
      return Repository.open({ ...place, store })
    })
    yield* transfer(from!, to!)
    expect(Math.max(...lengths)).toBe(9000)
  })
)

it.live("a receiver that takes no streams gets each delta whole", () =>
  Effect.gen(function* () {
    const [from, { repository: to }] = [yield* source, yield* fresh]
    const selection = (yield* from.offer()).select()
    yield* to.receive((intake) =>
      Effect.as(
        selection.send((group, revisions) => intake(group, revisions)),
        {}
      )
    )
    yield* expectSame(to, from)
  })
)

it.live("tombstones travel, and leave the texts of either side as they are", () =>
  Effect.gen(function* () {
    const [real, censored] = [yield* source, yield* source]
    const [copy, early, earlyCensored] = yield* Effect.all(
      Effect.replicate(
        Effect.map(fresh, (it) => it.repository),
        3
      )
    )
    const secret = sha1(yield* real.readFile(1, "f"))
    yield* censored.censor("f", { where: (it) => sha1(it) === secret })
    yield* transfer(censored, copy!)
    yield* apply(early!, yield* bundleOf(real, { heads: [1] }))
    yield* apply(earlyCensored!, yield* bundleOf(censored, { heads: [1] }))
    yield* transfer(censored, early!)
    yield* transfer(real, earlyCensored!)
    for (const it of [copy!, early!, earlyCensored!]) yield* expectSame(it, real)
    for (const it of [copy!, earlyCensored!])
      expect((yield* Effect.flip(it.readFile(1, "f")))._tag).toBe("CensoredRevision")
    expect(sha1(yield* early!.readFile(1, "f"))).toBe(secret)
  })
)

it.live.each([
  ["another text", "Hash", hunk(0, 0, start.toReversed())],
  ["a hunk that is cut short", "Delta", hunk(0, 0, start).subarray(0, -1)],
  ["a hunk past its base", "Delta", hunk(0, 1, start)]
] as const)("a long delta with %s is refused, and leaves nothing", ([, reason, delta]) =>
  Effect.gen(function* () {
    shrinkStreams({ window: 20_000 })
    const [{ place, repository }, history] = [yield* fresh, historyOf({ f: start })]
    history.files[0]![1][0]!.delta = delta
    expect(yield* refusalOf(place, apply(repository, bundle(changegroup(history))))).toMatchObject({ reason })
  })
)

it.live("a bundle that ends inside a long delta is refused, and so is a text past the limit", () =>
  Effect.gen(function* () {
    shrinkStreams({ window: 20_000 })
    const [{ place, repository }, bytes] = [yield* fresh, bundle(changegroup(historyOf({ f: start })))]
    expect(yield* refusalOf(place, apply(repository, bytes.subarray(0, 100_000)))).toMatchObject({
      reason: "Truncated"
    })
    const limited = yield* Repository.open(place, { maxTextSize: start.length - 1 })
    expect(yield* refusalOf(place, apply(limited, bytes))).toMatchObject({ _tag: "LimitExceeded" })
  })
)

it("damage in a long text stops a bundle, a stream clone and the next push", () =>
  run(
    Effect.gen(function* () {
      const folder = tempFolder()
      const sound = yield* fill(yield* createIn(folder))
      const streamClone = (it: Repository.Repository) =>
        call(Server.make(it, { onError: () => Effect.void }), "getbundle", { bundlecaps, stream: "1", cg: "0" })
      expect((yield* streamClone(sound)).text).toContain("STREAM2")
      const next = yield* source
      yield* save(next, { g: edited(seeded(1), start, 1, 50) })

      const file = `${folder}/.hg/store/data/g.d`
      flipByte(file, statSync(file).size - 9)
      const damaged = yield* openOnDisk(folder)
      expect((yield* Effect.flip(bundleOf(damaged))).message).toContain("does not match its node")
      expect((yield* streamClone(damaged)).text).not.toContain("STREAM2")
      const error = yield* Effect.flip(apply(damaged, yield* bundleOf(next, { base: [13] })))
      expect(error).toMatchObject({ _tag: "CorruptRevlog", reason: "HashMismatch" })
    })
  ))
