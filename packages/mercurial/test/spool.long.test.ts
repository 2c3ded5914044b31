// Large writes, which wait in a spool. @revlog/exchange tests what is checked, and the simulator what races.
import { describe, expect, it } from "@effect/vitest"
import { withFaults } from "@revlog/core/testing"
import type { Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { identity } from "effect/Function"
import { seeded } from "../../../test/support/random.js"
import { create, descriptionsIn, dyingAt, expectSound, save, transfer, versionsIn, withLock } from "./committing.js"
import { inMemory, sha1 } from "./support.js"

const packsIn = (place: Place) =>
  Effect.map(versionsIn(place), (keys) =>
    keys.map(({ key }) => key).filter((key) => /\/(packs|revlog-spool)\//.test(key))
  )

const size = 3 * 2 ** 20
const content = Buffer.from(seeded(1).bytes(size + 100))
const largeFiles = Object.fromEntries(Array.from({ length: 7 }, (_, at) => [at, content.subarray(at, at + size)]))

let sourcePlace: Place | undefined
const source = Effect.gen(function* () {
  const repository = yield* create((sourcePlace ??= yield* inMemory))
  if ((yield* repository.length) === 0) {
    yield* save(repository, largeFiles, { description: "large" })
    yield* save(repository, { 6: content.subarray(6) }, { description: "edit" })
  }
  return { repository, terms: { bookmarks: new Map([["b", (yield* repository.changeset(1)).node]]) } }
})

describe.each([
  ["packed", identity<Place>],
  ["plain", withLock]
])("in a %s volume, history that is too large to wait in memory", (_, kind) => {
  it.live("leaves nothing if its sender hangs up", () =>
    Effect.gen(function* () {
      const [{ repository }, place] = [yield* source, kind(yield* inMemory)]
      const [offer, target] = [yield* repository.offer(), yield* create(place)]
      const hangUp = target.receive((intake) =>
        offer
          .select()
          .send(intake)
          .pipe(Effect.andThen(packsIn(place)), Effect.flip)
      )
      expect(yield* Effect.flip(hangUp)).toHaveLength(1)
      expect(yield* packsIn(place)).toEqual([])
      expect(yield* target.length).toBe(0)
    })
  )

  it.live("leaves only a spool if its writer dies, which gc deletes once the grace has passed", () =>
    Effect.gen(function* () {
      const [{ repository, terms }, place] = [yield* source, kind(yield* inMemory)]
      const target = yield* create(place)
      yield* Effect.flip(
        transfer(repository, yield* create(dyingAt(place, (key) => /\/(log|journal)$/.test(key))), terms)
      )
      const left = yield* packsIn(place)
      expect(left).not.toEqual([])
      expect(yield* target.gc()).toMatchObject({ deleted: 0, spared: left.length })
      expect(yield* target.gc({ grace: 0 })).toMatchObject({ deleted: left.length, spared: 0 })
      expect(yield* packsIn(place)).toEqual([])

      yield* transfer(repository, target, terms)
      expect(yield* target.bookmarks).toEqual(terms.bookmarks)
      expect(sha1(yield* target.readFile("tip", "6"))).toBe(sha1(content.subarray(6)))
      yield* expectSound(target)
    })
  )

  type Write = (target: Repository.Repository) => Effect.Effect<unknown, unknown>
  it.live.each<[string, Write]>([
    ["commit", (target) => save(target, largeFiles, { description: "large" })],
    ["push", (target) => Effect.scoped(Effect.flatMap(source, ({ repository }) => transfer(repository, target)))]
  ])("is spooled once, though others commit before every pack of its %s", ([, write]) =>
    Effect.gen(function* () {
      const place = kind(yield* inMemory)
      const rival = yield* create(place)
      let [spooled, rivals] = [0, 0]
      const store = withFaults(place.store, {
        before: (call) => {
          if (call.operation !== "commit" || !/\/(packs|revlog-spool)\//.test(call.key) || !("bytes" in call.edits[0]!))
            return Effect.void
          spooled += (call.edits[0].bytes as Uint8Array).length
          return Effect.asVoid(Effect.orDie(save(rival, { small: `${rivals++}` })))
        }
      })
      const target = yield* create({ ...place, store })
      yield* write(target)
      expect(rivals).toBeGreaterThan(0)
      expect(spooled).toBeLessThan(7.1 * size)
      expect((yield* descriptionsIn(target))[rivals]).toBe("large")
      yield* expectSound(target)
    })
  )
})
