// What a copy takes, and `verify` says, while the source has a journal.
import { expect, it } from "@effect/vitest"
import { Edit, StoreFailure } from "@revlog/core"
import { type StoreCall, withFaults } from "@revlog/core/testing"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { seeded } from "../../../test/support/random.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { readFile } from "../src/internal/store/plainFiles.js"
import { create, descriptionsIn, expectSound, save } from "./committing.js"
import { inMemory } from "./support.js"

const [journalKey, changelogKey] = [".hg/store/journal", ".hg/store/00changelog.i"]
const lock = () => Effect.void
const edit = ({ store }: Place, key: string, ...edits: Array<Edit>) =>
  Effect.flatMap(store.open(key), (snapshot) => store.commit(snapshot, edits))

/** Two commits, of which the second has done all but remove its journal. A `long` one splits the changelog. */
const unended = (long: string) =>
  Effect.gen(function* () {
    const place: Place = { ...(yield* inMemory), lock }
    const padding = { extras: { padding: Buffer.from(seeded(1).bytes(200_000)).toString("base64") } }
    const commit = (at: Place, description: string) =>
      Effect.flatMap(create(at), (it) =>
        save(it, { a: description }, { description, ...(long === description && padding) })
      )
    yield* commit(place, "first")
    let hasLanded = false
    const before = ({ operation, key }: StoreCall) => {
      hasLanded ||= operation === "commit" && key === changelogKey
      return hasLanded && operation === "commit" && key === journalKey
        ? Effect.fail(new StoreFailure({ key, reason: "Io", detail: "Simulated." }))
        : Effect.void
    }
    const error = yield* Effect.flip(commit({ store: withFaults(place.store, { before }), lock }, "second"))
    expect(error._tag).toBe("OutcomeUnknown")
    return { place, journal: (yield* readFile(place.store, journalKey))! }
  })

const copyOf = (source: Place) =>
  Effect.gen(function* () {
    const target = yield* inMemory
    expect(yield* Repository.copy(source, target)).toMatchObject({ omitted: [], sourceProblems: [] })
    const repository = yield* Repository.open(target)
    yield* expectSound(repository)
    return yield* descriptionsIn(repository)
  })

it.live.each(["neither", "first", "second"])(
  "a copy has a commit of ours that readers see, though its journal is left (long: %s)",
  (long) =>
    Effect.gen(function* () {
      const { place } = yield* unended(long)
      expect(yield* descriptionsIn(yield* Repository.open(place))).toEqual(["first", "second"])
      expect(yield* copyOf(place)).toEqual(["first", "second"])
    })
)

/** `hg recover` has cut the changelog's data, and nothing else yet. */
const halfRecovered = Effect.gen(function* () {
  const { journal, place } = yield* unended("first")
  const dataSize = Number(/^00changelog\.d\0(\d+)$/m.exec(textOf(journal))![1])
  const index = (yield* readFile(place.store, changelogKey))!
  const cutData = Edit.truncate(".hg/store/00changelog.d", dataSize)
  yield* edit(place, changelogKey, Edit.truncate(changelogKey, index.length), cutData)
  return place
})

it.live("a copy leaves out a commit that `hg recover` has begun to undo", () =>
  Effect.gen(function* () {
    expect(yield* copyOf(yield* halfRecovered)).toEqual(["first"])
  })
)

it.live("`verify` takes that commit for unfinished, and not for damage", () =>
  Effect.gen(function* () {
    const verdict = yield* (yield* Repository.open(yield* halfRecovered)).verify()
    expect(verdict).toMatchObject({ changesets: 1, problems: [], warnings: [{ reason: "UnfinishedCommit" }] })
  })
)

it.live("a copy finds no fault with a transaction of Mercurial's that ends while it reads", () =>
  Effect.gen(function* () {
    const { journal, place } = yield* unended("neither")
    yield* edit(place, journalKey, Edit.replace(journalKey, utf8(textOf(journal).replace(/^.*\n/, ""))))
    const end = yield* Effect.cached(Effect.orDie(edit(place, journalKey, Edit.remove(journalKey))))
    const before = (call: StoreCall) =>
      call.operation === "open" && call.key.endsWith("data/a.i") ? Effect.asVoid(end) : Effect.void
    expect(yield* copyOf({ store: withFaults(place.store, { before }), lock })).toEqual(["first"])
    expect(yield* readFile(place.store, journalKey)).toBeUndefined()
  })
)
