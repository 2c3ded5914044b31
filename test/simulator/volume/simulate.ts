/** Runs one schedule on a packed volume: docs/internals/testing.md says what it tries and what it demands. */
import * as Effect from "effect/Effect"
import { seeded } from "../../support/random.js"
import { demand } from "../Model.js"
import { conditionsOf } from "../processes/Cluster.js"
import { eventsOf, Runner } from "../processes/Runner.js"
import { outcomeOf, type Subject } from "../Subject.js"
import { actions } from "./actions.js"
import { Scene } from "./Scene.js"

const weights = { write: 14, slowWrite: 3, spool: 4, erase: 4, read: 4, gc: 3, repair: 1, kill: 3 }

const planOf = (seed: number) => {
  const random = seeded(seed)
  const events = eventsOf<keyof typeof actions>(random, weights, 20)
  return { seed, events, writesBefore: random.pick([0, 1, 6]), ...conditionsOf(random, [16, 128, 1024, 1024, 4096]) }
}

type Plan = ReturnType<typeof planOf>

const play = (scene: Scene, { seed, events, writesBefore }: Plan) => {
  const runner = new Runner(scene, (name) => scene.startProcess(name))
  const write = (label: string, random = seeded(seed)) =>
    runner.alone("a write", (process) => actions.write({ scene, process, random, label }))
  for (let at = 0; at < writesBefore; at++) write(`first${at}`, seeded(seed + at))
  runner.play(events, ({ action, seed }, process, label) =>
    actions[action as keyof typeof actions]({ scene, process, random: seeded(seed), label })
  )
  write("last")
  runner.alone("gc", ({ volume }) => ({
    run: Effect.map(volume.gc(0), ({ spared }) => demand(spared === 0, "gc leaves packs that nothing refers to"))
  }))
  // In a bucket, a write that was held back may have left a segment, which is for the store's own gc.
  const [holder] = scene.holdersOf(scene.erased).filter((name) => !name.startsWith(".revlog~store/"))
  demand(holder === undefined, "an erased text has come back", holder)
}

export const onVolume: Subject<Plan> = {
  planOf,
  runPlan: (backend, plan) => {
    const scene = new Scene(plan, backend)
    return outcomeOf(scene, () => play(scene, plan))
  },
  describe: ({ shrinkage }) => `a volume with sizes divided by ${shrinkage}`
}
