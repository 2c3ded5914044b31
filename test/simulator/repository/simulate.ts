/** Runs one schedule on a repository: docs/internals/testing.md says what it tries and what it demands. */
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { writeFile } from "../../../packages/mercurial/src/internal/store/plainFiles.js"
import { seeded } from "../../support/random.js"
import { utf8 } from "../../support/text.js"
import { conditionsOf } from "../processes/Cluster.js"
import { eventsOf, Runner } from "../processes/Runner.js"
import { outcomeOf, type Subject } from "../Subject.js"
import { atOnce } from "../World.js"
import { actions, commitOf, expectSound, firstFiles } from "./actions.js"
import { type Process, Scene, unscoped } from "./Scene.js"

const weights = {
  commit: 16,
  edit: 10,
  push: 9,
  bookmark: 1,
  censor: 2,
  strip: 2,
  mirror: 3,
  restore: 2,
  gc: 1,
  kill: 3
}

/** What a call may meet when history is cut under it, or has been since its handle looked. */
const afterCuts = [
  "IncompatibleWrite",
  "RevisionNotFound",
  "RevlogNotFound",
  "CorruptRepository",
  "CorruptRevlog",
  "StaleSnapshot",
  "Conflict"
]

const planOf = (seed: number) => {
  const random = seeded(seed)
  return {
    seed,
    events: eventsOf<keyof typeof actions>(random, weights, 17),
    ...conditionsOf(random, [1, 8, 64]),
    /** What its hgrc says. */
    isPublishing: random.chance(0.5),
    /** Whether it starts with a key for each revlog, so that the first writers race to pack it. */
    hasOldLayout: random.chance(0.3)
  }
}

type Plan = ReturnType<typeof planOf>

const play = (scene: Scene, plan: Plan) => {
  const { backend } = scene
  const commit = (label: string, files: Parameters<typeof commitOf>[1], process: Process) =>
    commitOf({ scene, process, random: seeded(0), label }, files)
  const place = plan.hasOldLayout && !backend.disk ? { ...scene.direct, lock: () => Effect.void } : scene.direct
  const repository = atOnce(unscoped(Repository.open(place, { create: true })))
  if (!plan.isPublishing) atOnce(writeFile(backend.direct, ".hg/hgrc", utf8("[phases]\npublish = no\n")))
  atOnce(commit("first", firstFiles, { place, repository, isDead: false, calls: new Set() }).run)

  const runner = new Runner(scene, (name) => scene.startProcess(name))
  runner.play(plan.events, ({ action, seed }, process, label) => {
    const work = actions[action as keyof typeof actions]({ scene, process, random: seeded(seed), label })
    return (
      work && { ...work, mayFailWith: () => [...(work.mayFailWith?.() ?? []), ...(scene.cuts > 0 ? afterCuts : [])] }
    )
  })
  runner.alone("a commit", (process) => commit("last", new Map([["a", utf8("last")]]), process))
  atOnce(expectSound(scene.direct, "the repository"))
}

export const onRepository: Subject<Plan> = {
  planOf,
  runPlan: (backend, plan) => {
    const scene = new Scene(plan, backend)
    return outcomeOf(scene, () => play(scene, plan))
  },
  describe: ({ shrinkage, hasOldLayout }) =>
    `a repository${hasOldLayout ? " in the old layout" : ""}, with sizes divided by ${shrinkage}`
}
