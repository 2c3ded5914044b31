// A commit or a delivery that is cut short at any step, and what comes after.
import { expect, it } from "@effect/vitest"
import { ByteStore } from "@revlog/core"
import type { Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import { mkdirSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { tempFolder } from "../../../test/support/folders.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { type Hook, readOnly, simulatedRoot, simulatedStore } from "../../backend-fs/test/support/simulated.js"
import { Volume } from "../../backend-fs/test/support/Volume.js"
import { create, expectSound, save, textsAt, transfer } from "./committing.js"
import { copy, inMemory, onDisk, oracle, run } from "./support.js"

const draws = Number(process.env.REVLOG_CRASH_DRAWS ?? 2)
const noise = (seed: number) => Buffer.from(seeded(seed).bytes(90_000)).toString("base64")

type Step = (repository: Repository.Repository) => Effect.Effect<unknown, unknown>

/** Receives a changeset that was made in a clone, which publishes the first and takes the bookmark `b`. */
const delivery = (files: Record<string, string>): Step => {
  // Every run starts from the same history, so one clone serves them all.
  let place: Place | undefined
  return (repository) =>
    Effect.gen(function* () {
      const clone = yield* create((place ??= yield* inMemory))
      if ((yield* clone.length) === 0) yield* Effect.andThen(transfer(repository, clone), save(clone, files))
      const { node } = yield* clone.changeset("tip")
      const phaseHeads = [["public", (yield* clone.changeset(0)).node]] as const
      yield* transfer(clone, repository, { phaseHeads, bookmarks: new Map([["b", node]]) })
    }).pipe(Effect.scoped)
}

const scenarios: Array<readonly [name: string, before: Step, commit: Step]> = [
  ["the first commit", () => Effect.void, (it) => save(it, { "new/folder/a": "1" })],
  [
    "a commit that edits, adds and splits",
    (it) => save(it, { small: "1", splits: noise(1), split: noise(2) + noise(3) }),
    (it) => save(it, { small: "2", splits: noise(4), split: "", "new/a": "1" })
  ],
  [
    "a commit that splits the changelog",
    (it) => save(it, { a: "1" }, { description: noise(1) }),
    (it) => save(it, { a: "2" }, { description: noise(2) })
  ],
  ["the first delivery", () => Effect.void, delivery({ a: "1" })],
  [
    "a delivery that splits, and moves a phase and a bookmark",
    (it) => Effect.andThen(save(it, { splits: noise(1) }), it.setBookmark("b", 0)),
    delivery({ splits: noise(2), "new/a": "1" })
  ]
]

const on = <A>(volume: Volume, use: (repository: Repository.Repository) => Effect.Effect<A, unknown>, hook?: Hook) =>
  Effect.flatMap(ByteStore, (store) => Effect.flatMap(create({ store }), use)).pipe(
    Effect.scoped,
    Effect.provide(simulatedStore(volume, hook))
  )

/** The files, with the marks that a delivery changes under names that no file has. */
const tipOf = Effect.fnUntraced(function* (it: Repository.Repository) {
  if ((yield* it.length) === 0) return Object.fromEntries(yield* it.bookmarks)
  const isPublic = (yield* it.phase(0)) === "public"
  return { ...(yield* textsAt(it)), ...Object.fromEntries(yield* it.bookmarks), ...(isPublic && { isPublic }) }
})

const look = (volume: Volume) => on(volume, tipOf, readOnly)

const lookAtCopy = (volume: Volume) =>
  Effect.gen(function* () {
    const target = yield* inMemory
    expect((yield* copy({ store: yield* ByteStore }, target)).sourceProblems).toEqual([])
    return yield* Effect.flatMap(create(target), tipOf)
  }).pipe(Effect.scoped, Effect.provide(simulatedStore(volume, readOnly)))

/** A lock names a process of the simulated machine, which the real one cannot look for. */
const isLock = (path: string) => /~lock|\/w?lock(\.break)?$/.test(path)

const digestOf = (volume: Volume) => {
  const hash = createHash("sha1")
  for (const [path, bytes] of volume.files())
    if (!isLock(path) && !path.includes("~new")) hash.update(path).update(bytes)
  return hash.digest("hex")
}

/** Each different set of files that a crash before a call that writes can leave. */
const crashesOf = Effect.fnUntraced(function* (volume: Volume, step: Step, draws: number) {
  const [random, crashes] = [seeded(draws), new Map<string, Volume>()]
  const crash = () => {
    const losses = Array.from({ length: draws }, () => volume.afterPowerLoss(random))
    for (const left of [volume.afterKill(), volume.afterPowerLoss(), ...losses]) crashes.set(digestOf(left), left)
  }
  yield* on(volume, step, ({ writes }) => void (writes && crash()))
  return [...crashes.values()]
})

const stage = Effect.fnUntraced(function* (prepare: Step, commit: Step) {
  const volume = new Volume()
  yield* on(volume, prepare)
  const before = yield* look(volume)
  const crashes = yield* crashesOf(volume, commit, draws)
  const after = yield* look(volume)
  expect(yield* look(volume.afterPowerLoss())).toEqual(after)
  expect(after).not.toEqual(before)
  return { before, after, crashes }
})

const next: Step = (it) => save(it, { next: "" })

it.live.each(scenarios)(
  "%s is whole or absent after any crash, and another in the next commit",
  ([, prepare, commit]) =>
    Effect.gen(function* () {
      const { before, after, crashes } = yield* stage(prepare, commit)
      expect(crashes.length).toBeGreaterThan(10)
      for (const [at, crashed] of crashes.entries()) {
        const seen = yield* look(crashed)
        expect([before, after]).toContainEqual(seen)
        expect((yield* on(crashed, (it) => it.verify(), readOnly)).problems).toEqual([])
        expect(yield* lookAtCopy(crashed)).toEqual(expect.toBeOneOf([before, seen]))
        const again = at % 12 === 7 ? yield* crashesOf(crashed.afterKill(), next, 0) : []
        for (const volume of [crashed, ...again]) {
          yield* on(volume, (it) => Effect.andThen(next(it), expectSound(it)))
          expect(yield* look(volume.afterPowerLoss())).toEqual({ ...seen, next: "" })
        }
      }
    })
)

it.live.each(scenarios)("%s leaves nothing, or says that it may have, when any call fails", ([, prepare, commit]) =>
  Effect.gen(function* () {
    const start = new Volume()
    yield* on(start, prepare)
    const before = yield* look(start)
    for (let step = 0, calls = Infinity; step < calls; step++) {
      const volume = start.afterKill()
      calls = 0
      const failing: Hook = ({ writes }) => (writes && calls++ === step ? "EIO" : undefined)
      const outcome = yield* Effect.match(on(volume, commit, failing), {
        onSuccess: () => "success",
        onFailure: (error) => (error as { _tag: string })._tag
      })
      expect(["success", "StoreFailure", "OutcomeUnknown"]).toContain(outcome)
      if (outcome === "StoreFailure") expect(yield* look(volume)).toEqual(before)
      if (outcome === "success") expect(yield* look(volume.afterPowerLoss())).not.toEqual(before)
      yield* on(volume.afterKill(), (it) => Effect.andThen(next(it), expectSound(it)))
      calls = Math.max(calls, outcome === "success" ? 0 : step + 2)
    }
  })
)

describeNeeding(["hg"], "`hg recover`", () => {
  it.live.each(scenarios)(
    "leaves a sound repository after any crash in %s, and we go on from there",
    ([, prepare, commit]) =>
      Effect.gen(function* () {
        const { before, after, crashes } = yield* stage(prepare, commit)
        const root = tempFolder()
        const folders = crashes.map((volume, at) => {
          for (const [path, bytes] of volume.files()) {
            const file = join(root, `${at}`, path.slice(simulatedRoot.length))
            mkdirSync(dirname(file), { recursive: true })
            if (!isLock(path)) writeFileSync(file, bytes)
          }
          return join(root, `${at}`)
        })
        const lengths = yield* Effect.promise(() => oracle<Array<number>>("recover", ...folders))
        const length = Object.keys(before).length > 0 ? 1 : 0
        expect(lengths.filter((it) => it !== length && it !== length + 1)).toEqual([])
        for (const [at, folder] of folders.entries()) {
          const seen = yield* Effect.promise(() => run(Effect.flatMap(Effect.flatMap(onDisk(folder), create), tipOf)))
          expect(seen).toEqual(lengths[at] === length ? before : after)
          const goOn = Effect.flatMap(Effect.flatMap(onDisk(folder), create), (it) =>
            Effect.tap(save(it, { small: "3", splits: "3" }), () => expectSound(it))
          )
          expect((yield* Effect.promise(() => run(goOn))).rev).toBe(lengths[at])
        }
      })
  )
})
