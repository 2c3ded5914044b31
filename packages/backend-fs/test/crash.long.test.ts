import { catchAll } from "#effect"
import { assert, it } from "@effect/vitest"
import type { ByteStore } from "@revlog/core"
import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import { type Random, seeded } from "../../../test/support/random.js"
import { key, litterOn, type Scenario, scenarios, stageScenario } from "./support/scenarios.js"
import { type Hook, readOnly, simulatedRoot, simulatedStore } from "./support/simulated.js"
import { recover } from "./support/stores.js"
import type { Volume } from "./support/Volume.js"

/** How many random losses of power to try at each step. Raise it for a longer run. */
const draws = Number(process.env.REVLOG_CRASH_DRAWS ?? 3)

interface Crash {
  readonly story: string
  readonly volume: Volume
  /** The write had returned. */
  readonly acknowledged: boolean
}

/** A way to break the store, to show that these tests notice. */
interface Sabotage {
  readonly sync?: boolean
  readonly hook?: Hook
  readonly afterCrash?: (volume: Volume) => void
}

/** Runs `step` once, and gives what each kind of crash would leave before each call that writes, and at the end. */
const crashesOf = (
  step: Effect.Effect<unknown, unknown, ByteStore>,
  volume: Volume,
  random: Random,
  draws: number,
  sabotage: Sabotage
) =>
  Effect.gen(function* () {
    const crashes: Array<Crash> = []
    const crash = (moment: string, acknowledged: boolean) => {
      const add = (kind: string, left: Volume) => {
        sabotage.afterCrash?.(left)
        crashes.push({ story: `${kind} ${moment}`, volume: left, acknowledged })
      }
      add("killed", volume.afterKill())
      add("lost all", volume.afterPowerLoss())
      for (let draw = 0; draw < draws; draw++) add("lost some", volume.afterPowerLoss(random))
    }
    const hook: Hook = (call) => {
      if (call.writes) crash(`before ${call.name} ${call.path}`, false)
      return sabotage.hook?.(call)
    }
    yield* Effect.provide(step, simulatedStore(volume, hook, { sync: sabotage.sync }))
    crash("at the end", true)
    return crashes
  })

/** Equal for volumes that differ only in who holds their locks. */
const digestOf = (volume: Volume) => {
  const hash = createHash("sha1")
  for (const [path, bytes] of volume.files()) hash.update(path).update(path.includes("~lock") ? "" : bytes)
  return hash.digest("hex")
}

const outsideOf = (volume: Volume) => [...volume.files()].filter(([path]) => !path.startsWith(simulatedRoot))

/** Gives the stories of the crashes after which a promise was broken. */
const explore = (scenario: Scenario, sabotage: Sabotage = {}) =>
  Effect.gen(function* () {
    const random = seeded(scenario.name.length)
    const { volume, before, after } = yield* stageScenario(scenario)
    assert.notStrictEqual(before, after)
    const outside = outsideOf(volume)
    const look = (volume: Volume) =>
      Effect.provide(scenario.look, simulatedStore(volume, readOnly)).pipe(catchAll((e) => Effect.succeed(`${e}`)))

    // What a reader sees of a volume, or what goes wrong when a writer comes next.
    const outcomeOf = (volume: Volume) =>
      Effect.gen(function* () {
        const seen = yield* look(volume)
        if (seen !== before && seen !== after) return seen
        yield* Effect.provide(recover(key), simulatedStore(volume))
        if ((yield* look(volume)) !== seen) return "recovery changed what a reader sees"
        yield* Effect.provide(scenario.writeAgain, simulatedStore(volume))
        const next = yield* look(volume)
        if (next === seen || (yield* look(volume.afterPowerLoss(random))) !== next) return "the next write was lost"
        assert.deepStrictEqual(outsideOf(volume), outside)
        return seen
      })
    const outcomes = new Map<string, string>()
    const broken: Array<string> = []
    /** Tells whether the crash left files that no earlier one did. */
    const check = ({ story, volume, acknowledged }: Crash) =>
      Effect.gen(function* () {
        const digest = digestOf(volume)
        const isNew = !outcomes.has(digest)
        if (isNew) outcomes.set(digest, yield* outcomeOf(volume.afterKill()))
        const outcome = outcomes.get(digest)
        if (outcome !== after && (acknowledged || outcome !== before)) broken.push(`${story}: ${outcome}`)
        return isNew
      })

    const recovering: Array<Crash> = []
    for (const crash of yield* crashesOf(scenario.write, volume, random, draws, sabotage)) {
      // Killed writers differ in what they left unsynced, too.
      if ((yield* check(crash)) || crash.story.startsWith("killed")) recovering.push(crash)
    }
    for (const first of broken.length === 0 ? recovering : []) {
      for (const second of yield* crashesOf(recover(key), first.volume, random, Math.ceil(draws / 3), sabotage)) {
        yield* check({ ...second, story: `${first.story}, then ${second.story}`, acknowledged: first.acknowledged })
      }
      if (first.story.startsWith("killed")) assert.deepStrictEqual(litterOn(first.volume), [], first.story)
    }
    return broken
  })

for (const scenario of scenarios) {
  it.live(`${scenario.name} is whole or absent after a crash at any step, and another during recovery`, () =>
    Effect.map(explore(scenario), (broken) => assert.deepStrictEqual(broken, []))
  )
}

const sabotages: ReadonlyArray<readonly [string, string, Sabotage]> = [
  ["syncing is off", "an add", { sync: false }],
  // The store takes this error to mean that the file system has no need to sync folders.
  [
    "folders are not synced",
    "a strip",
    { hook: ({ name, path }) => (name === "sync" && /sub$/.test(path) ? "EINVAL" : "") }
  ],
  [
    "new folders are not synced",
    "the first add, in new folders",
    { hook: ({ name, path }) => (name === "sync" && /data$/.test(path) ? "EINVAL" : "") }
  ],
  [
    "the journal is lost",
    "a censor",
    { afterCrash: (volume) => volume.names.delete(`${simulatedRoot}/${key}~journal`) }
  ]
]

for (const [what, name, sabotage] of sabotages) {
  it.live(`these tests notice when ${what}`, () =>
    Effect.map(
      explore(
        scenarios.find((scenario) => scenario.name === name)!,
        sabotage
      ),
      assert.isNotEmpty
    )
  )
}
