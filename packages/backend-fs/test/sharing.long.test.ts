/** Commits to many keys of one folder at once, which share the files of their journals. */
import { interruptNow, poll } from "#effect/testing"
import { assert, it } from "@effect/vitest"
import { ByteStore, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as fs from "node:fs"
import { atOnce, World } from "../../../test/simulator/World.js"
import { tempFolder } from "../../../test/support/folders.js"
import { utf8 } from "../../../test/support/text.js"
import { litterOn } from "./support/scenarios.js"
import { type Call, readOnly, simulatedRoot, simulatedStore } from "./support/simulated.js"
import { commit, contents, realStore, recover } from "./support/stores.js"
import { Volume } from "./support/Volume.js"

const names = ["a", "b", "c", "d", "e", "sub/a", "sub/b", "sub/c"]

const append = (name: string, word: string) =>
  commit(`${name}.i`, Edit.append(`${name}.d`, utf8(word.toUpperCase())), Edit.append(`${name}.i`, utf8(word)))

const textOf = (name: string) =>
  Effect.map(contents(`${name}.i`, `${name}.d`), ([index, data]) => (data === index?.toUpperCase() ? index! : "torn"))

interface Trouble {
  /** Gives the code that a call fails with. */
  readonly fault?: (call: Call, world: World) => string | false
  readonly interrupts?: boolean
  readonly prepare?: (volume: Volume) => void
}

/** Appends three words to each key, and crashes now and then. Gives the promises that were broken, and what was shared. */
const crowd = (seed: number, { fault, interrupts, prepare }: Trouble = {}) => {
  const [world, volume] = [new World(seed), new Volume()]
  const { random } = world
  atOnce(
    Effect.provide(
      Effect.forEach(names, (name) => append(name, "old;")),
      simulatedStore(volume)
    )
  )
  prepare?.(volume)
  /** For each key, what it may hold: the first is acknowledged, and the rest are in doubt. */
  const allowed = new Map(names.map((name) => [name, ["old;"]]))
  const broken: Array<string> = []
  const shared = new Set<string>()
  const crashes: Array<Volume> = []
  let acknowledged = 0

  const check = (left: Volume) => {
    const look = () => atOnce(Effect.provide(Effect.forEach(names, textOf), simulatedStore(left, readOnly)))
    const seen = look()
    for (const [i, name] of names.entries())
      if (!allowed.get(name)!.includes(seen[i]!)) broken.push(`${name}: ${seen[i]}`)
    atOnce(
      Effect.provide(
        Effect.forEach(names, (name) => recover(`${name}.i`)),
        simulatedStore(left)
      )
    )
    if (`${look()}` !== `${seen}` || litterOn(left).length > 0) broken.push("recovery differs from what was read")
  }
  const hook = (call: Call) =>
    Effect.map(world.delay(call.name === "sync" ? 4 : 1 / 8), () => {
      const journal = call.name === "sync" && call.path.endsWith("~journal") && volume.names.get(call.path)
      const keys = [...volume.names]
        .filter(([, inode]) => inode === journal)
        .map(([path]) => path.slice(simulatedRoot.length + 1, -10))
      if (keys.length > 1) shared.add(`${keys.sort()}`)
      // Most can go wrong while a key has bytes that are not synced.
      if (call.writes && random.chance(call.name === "sync" && call.path.endsWith(".i") ? 0.8 : 0.03))
        crashes.push(random.chance(0.2) ? volume.afterKill() : volume.afterPowerLoss(random))
      return fault?.(call, world) || undefined
    })
  const store = atOnce(Effect.provide(ByteStore, simulatedStore(volume, hook)))

  const write = (name: string, round: number): void => {
    const [word, before] = [`word ${round} of ${name};`, allowed.get(name)!]
    const after = before.map((text) => text + word)
    allowed.set(name, [...before, ...after])
    const fiber = world.fork(Effect.provideService(append(name, word), ByteStore, store))
    if (interrupts) world.after(random.below(40), () => poll(fiber) ?? interruptNow(fiber))
    fiber.addObserver((exit) => {
      if (Exit.isSuccess(exit)) allowed.set(name, (acknowledged++, after))
      running--
      if (round < 2) world.after(0, () => write(name, round + 1))
    })
  }
  let running = 3 * names.length
  world.enter(() => {
    for (const name of names) write(name, 0)
    while (world.step()) for (const left of crashes.splice(0)) check(left)
  })
  assert.strictEqual(running, 0, "a commit hangs")
  check(volume.afterPowerLoss())
  return { broken, shared: [...shared], acknowledged, litter: litterOn(volume) }
}

const seeds = Array.from({ length: Number(process.env.REVLOG_CRASH_DRAWS ?? 3) }, (_, seed) => seed)

it.each(seeds)(
  "each commit of a crowd is whole or absent after a crash, and durable once acknowledged (seed %i)",
  (seed) => {
    const { broken, shared, acknowledged, litter } = crowd(seed)
    assert.deepStrictEqual([broken, litter, acknowledged], [[], [], 24])
    assert.isNotEmpty(shared)
    for (const keys of shared) assert.match(keys, /^([a-e],?)+$|^(sub\/.,?)+$/)
  }
)

it.each(seeds)("so it is when calls fail and fibers are interrupted (seed %i)", (seed) => {
  const fault = ({ writes, path }: Call, { random }: World) =>
    writes && random.chance(path.endsWith("~journal") ? 0.1 : 0.01) && random.pick(["ENOSPC", "EIO"])
  for (const trouble of [{ fault }, { interrupts: true }]) {
    const { broken, acknowledged } = crowd(seed, trouble)
    assert.deepStrictEqual(broken, [])
    assert.isTrue(acknowledged > 0 && acknowledged < 24)
  }
})

it("without hard links, each commit writes a journal of its own", () => {
  let refusals = 0
  const outcome = crowd(0, { fault: ({ name }) => name === "link" && ++refusals > 0 && "EPERM" })
  assert.deepStrictEqual(outcome, { broken: [], shared: [], acknowledged: 24, litter: [] })
  assert.isAbove(refusals, 0)
})

it.each([{ mode: 0o600 }, { owner: { uid: 7, gid: 7 } }])("a key with %j of its own shares no file", (difference) => {
  const prepare = (volume: Volume) => Object.assign(volume.names.get(`${simulatedRoot}/c.i`)!, difference)
  const { shared } = crowd(0, { prepare })
  assert.isTrue(shared.some((keys) => /^[a-e]/.test(keys)))
  for (const keys of shared) assert.notInclude(keys.split(","), "c")
})

it("these tests notice when the names of a shared file are not synced", () => {
  const fault = ({ name, path }: Call) => name === "sync" && !/[.~]/.test(path) && "EINVAL"
  assert.isNotEmpty(crowd(0, { fault }).broken)
})

it.live("on a real disk, a crowd leaves only its keys behind", () => {
  const root = tempFolder()
  const keys = Array.from({ length: 150 }, (_, i) => `${i}`)
  const appendToAll = (word: string) => Effect.forEach(keys, (name) => append(name, word), { concurrency: "unbounded" })
  return Effect.gen(function* () {
    for (const word of ["one;", "two;", "three;"]) yield* appendToAll(word)
    assert.deepStrictEqual(new Set(yield* Effect.forEach(keys, textOf)), new Set(["one;two;three;"]))
    assert.lengthOf(fs.readdirSync(root), 300)
  }).pipe(Effect.provide(realStore(root)))
})
