/** Runs one schedule on single revlogs: docs/internals/testing.md says what it tries and what it demands. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { seeded } from "../support/random.js"
import type { BackendName } from "./backends.js"
import { intrude, isIntrusion } from "./intrusions.js"
import { demand } from "./Model.js"
import { operations } from "./operations.js"
import { perform } from "./perform.js"
import { type Event, handlesPerKey, type Key, keys, type Plan, planOf } from "./plan.js"
import { Scene } from "./Scene.js"
import { type Outcome, outcomeOf, type Subject } from "./Subject.js"
import { atOnce } from "./World.js"

/** Far more than any schedule needs in which every call gets its turn. */
const MAX_STEPS = 30_000
const MAX_RIVAL_COMMITS = 80

const fill = Effect.fnUntraced(function* (scene: Scene) {
  const { plan, world, texts, backend } = scene
  const source = yield* scene.open(backend.direct, "source.i")
  for (let rev = 0; rev < plan.sourceLength; rev++) {
    yield* source.add(texts.get(texts.make(world.random)), {
      p1: world.random.chance(0.6) ? rev - 1 : world.random.below(rev + 1) - 1
    })
  }
  if (plan.targetLength > 0)
    yield* source.copy(yield* scene.open(backend.direct, "target.i"), { length: plan.targetLength })
})

const play = (scene: Scene) => {
  const { plan, world, backend } = scene
  atOnce(fill(scene))
  for (const key of keys) scene.accept(key)
  const handles = new Map(
    keys.map((key) => [key, Array.from({ length: handlesPerKey }, (_, i) => scene.openHandle(key, `${key[0]}${i}`))])
  )
  let rivalCommits = 0
  // Only a store with locks can promise a turn to a writer who loses every race.
  if (plan.hasSteadyRival && backend.disk) {
    scene.beforeCommit = (key) => {
      demand(++rivalCommits < MAX_RIVAL_COMMITS, "a call starves beside a steady writer")
      intrude(scene, "rival", key, world.random)
    }
  }

  const exits: Array<Exit.Exit<void> | undefined> = []
  const begin = ({ name, key, handle, seed, patience }: Event) => {
    const random = seeded(seed)
    if (isIntrusion(name)) return intrude(scene, name, key, random)
    const handleOn = (key: Key) => handles.get(key)![random.chance(0.8) ? handle : 1 - handle]!
    const setting = { scene, random, key, handle: handles.get(key)![handle]!, handleOn }
    const operation = operations[name](setting)
    if (!operation) return
    const place = exits.push(undefined) - 1
    world.fork(perform(setting, operation, patience)).addObserver((exit) => (exits[place] = exit))
  }
  scene.start()
  for (const event of plan.events) world.after(event.at, () => begin(event))
  for (let steps = 0; world.step(); steps++) {
    demand(steps < MAX_STEPS, "a call never ends")
    scene.audit()
    for (const exit of exits) if (exit && Exit.isFailure(exit)) throw Cause.squash(exit.cause)
  }
  demand(exits.every(Boolean), "a call hangs")
}

const runPlan = (backend: BackendName, plan: Plan): Outcome => {
  const scene = new Scene(plan, backend)
  return outcomeOf(scene, () => play(scene))
}

export const onRevlogs: Subject<Plan> = {
  planOf,
  runPlan,
  describe: ({ options }) => keys.map((key) => `${key} as ${options[key].format}`).join(", ")
}
