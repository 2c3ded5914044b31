// Deliveries without locks. @revlog/exchange tests what is checked, and the simulator what races.
import { Edit, StoreFailure } from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import type { Place } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { readFileSync } from "node:fs"
import { describe, expect } from "vitest"
import { it } from "../../../test/support/it.js"
import { seeded } from "../../../test/support/random.js"
import { create, descriptionsIn, expectSound, save, textsAt, transfer, versionsIn } from "./committing.js"
import { copy, inMemory, sha1 } from "./support.js"

const stagesIn = (place: Place) =>
  Effect.map(versionsIn(place), (keys) => keys.map(({ key }) => key).filter((key) => /revlog-stage\.[^.]*$/.test(key)))

/** From the first commit to a key that matches, it does nothing more. */
const dyingAt = ({ store }: Place, pattern: RegExp): Place => {
  let isDead = false
  const failure = new StoreFailure({ key: "", reason: "Io", detail: "Dead." })
  return {
    store: withFaults(store, {
      before: (it) => {
        isDead ||= it.operation === "commit" && pattern.test(it.key)
        return isDead ? Effect.fail(failure) : Effect.void
      }
    })
  }
}

describe("history that is too large to wait in memory", () => {
  const size = 3 * 2 ** 20
  const content = Buffer.from(seeded(1).bytes(size + 100))
  const source = Effect.gen(function* () {
    const repository = yield* Effect.flatMap(inMemory, create)
    const names = Array.from({ length: 12 }, (_, at) => at)
    yield* save(repository, Object.fromEntries(names.map((at) => [at, content.subarray(at, at + size)])))
    const { node } = yield* save(repository, { 11: content.subarray(11) })
    return { repository, terms: { bookmarks: new Map([["b", node]]) } }
  })

  it.live("is finished from its stage by the next writer, or leaves nothing, and the stage goes", () =>
    Effect.gen(function* () {
      const [{ repository, terms }, place] = [yield* source, yield* inMemory]
      const offer = yield* repository.offer()
      const target = yield* create(place)
      const hangUp = target.receive((intake) =>
        offer
          .select()
          .send(intake)
          .pipe(Effect.andThen(stagesIn(place)), Effect.flip)
      )
      expect(yield* Effect.flip(hangUp)).toHaveLength(1)
      expect([yield* stagesIn(place), yield* target.length]).toEqual([[], 0])

      const error = yield* Effect.flip(transfer(repository, yield* create(dyingAt(place, /00manifest/)), terms))
      expect([error._tag, (yield* stagesIn(place)).length]).toEqual(["OutcomeUnknown", 1])
      yield* save(target, { next: "" })
      expect([yield* stagesIn(place), yield* target.length, yield* target.bookmarks]).toEqual([[], 3, terms.bookmarks])
      expect(sha1(yield* target.readFile("tip", "11"))).toBe(sha1(content.subarray(11)))
      yield* expectSound(target)

      // One that a killed writer left goes after a day, and one that may be in use stays.
      const other = yield* inMemory
      const [old, recent] = [25, 23].map((hours) => `.hg/store/revlog-stage.${Date.now() - hours * 3_600_000}-0`)
      const next = yield* create(other)
      for (const key of [old!, recent!])
        yield* other.store.commit(yield* other.store.open(key), [Edit.append(key, content)])
      yield* transfer(repository, next)
      expect(yield* stagesIn(other)).toEqual([recent])
    })
  )
})

it.live("marks show with their changesets, though their writer died before it could change them", () =>
  Effect.gen(function* () {
    const [source, place] = [yield* Effect.flatMap(inMemory, create), yield* inMemory]
    const { node } = yield* save(source, { a: "1" })
    const terms = { bookmarks: new Map([["b", node]]) }
    yield* Effect.flip(transfer(source, yield* create(dyingAt(place, /bookmarks/)), terms))
    const [reader, writer] = [yield* create(place), yield* create(place)]
    expect([yield* reader.bookmarks, (yield* reader.offer()).bookmarks]).toEqual([terms.bookmarks, terms.bookmarks])
    const mirror = yield* inMemory
    yield* copy(place, mirror)
    expect(yield* (yield* create(mirror)).bookmarks).toEqual(terms.bookmarks)
    yield* writer.removeBookmark("b")
    yield* save(reader, { a: "2" })
    expect([yield* reader.bookmarks, (yield* reader.offer()).bookmarks]).toEqual([new Map(), new Map()])
  })
)

it.live("a sample of an intent in version 2 is finished", () =>
  Effect.gen(function* () {
    const place = yield* inMemory
    const [repository, key] = [yield* create(place), ".hg/store/revlog-intent"]
    const sample = readFileSync(new URL("fixtures/intent-2", import.meta.url))
    yield* place.store.commit(yield* place.store.open(key), [Edit.replace(key, sample)])
    yield* save(repository, { next: "" })
    expect(yield* descriptionsIn(repository)).toEqual(["a é", "a", "next"])
    expect(yield* textsAt(repository)).toEqual({ a: "2", é: "1", next: "" })
    expect([yield* repository.phase(0), yield* repository.phase(1)]).toEqual(["public", "draft"])
    expect((yield* repository.changeset("mark é")).rev).toBe(1)
    yield* expectSound(repository)
  })
)
