/** Runs one schedule on documents: docs/internals/testing.md says what it tries and what it demands. */
import { Documents } from "@revlog/documents"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { keysUnder } from "../../../packages/mercurial/src/internal/store/plainFiles.js"
import { seeded } from "../../support/random.js"
import { demand } from "../Model.js"
import { conditionsOf } from "../processes/Cluster.js"
import { eventsOf, Runner, type Work } from "../processes/Runner.js"
import { expectSound } from "../repository/actions.js"
import { unscoped } from "../repository/Scene.js"
import { outcomeOf, type Subject } from "../Subject.js"
import { atOnce } from "../World.js"
import { actions, by } from "./actions.js"
import { accountIds, openAt, Scene } from "./Scene.js"

const weights = { update: 12, transfer: 10, swap: 6, publish: 6, erase: 3, discard: 4, remove: 2, gc: 1, kill: 3 }

const planOf = (seed: number) => {
  const random = seeded(seed)
  return { seed, events: eventsOf<keyof typeof actions>(random, weights, 14), ...conditionsOf(random, [1, 8, 64]) }
}

type Plan = ReturnType<typeof planOf>

const play = (scene: Scene, plan: Plan) => {
  const { repository, accounts } = atOnce(unscoped(openAt(scene.direct, true)))
  const openAccounts = Effect.forEach(accountIds, (id) => accounts.put(id, { balance: 0, marks: [] }))
  atOnce(Documents.transaction(repository, by, openAccounts))

  const runner = new Runner(scene, (name) => scene.startProcess(name))
  runner.play(plan.events, ({ action, seed }, process, label) => {
    if (!process.repository && action !== "remove") return undefined
    const work: Work | undefined = actions[action as keyof typeof actions]({
      scene,
      process,
      random: seeded(seed),
      label
    })
    const afterRemoval = () =>
      scene.removal ? ["StoreFailure", "RevisionNotFound", "DocumentNotFound", "EraseIncomplete"] : []
    return (
      work && {
        ...work,
        mayFailWith: () => [...(work.mayFailWith?.() ?? []), ...afterRemoval()]
      }
    )
  })

  if (scene.removal) {
    const keys = () => atOnce(keysUnder(scene.backend.direct, ""))
    const wasQuiet =
      scene.failures === 0 && !plan.events.some(({ action, patience }) => action === "kill" || patience !== undefined)
    demand(!wasQuiet || keys().length === 0, "a removed repository has left keys", keys().join(" "))
    runner.alone("a removal", () => ({ run: Repository.remove(scene.direct) }))
    return demand(keys().length === 0, "a second removal has left keys", keys().join(" "))
  }
  runner.alone("an update", (process) => actions.update({ scene, process, random: seeded(0), label: "last" }))
  atOnce(Effect.scoped(scene.inspect()))
  atOnce(expectSound(scene.direct, "the repository"))
}

export const onDocuments: Subject<Plan> = {
  planOf,
  runPlan: (backend, plan) => {
    const scene = new Scene(plan, backend)
    return outcomeOf(scene, () => play(scene, plan))
  },
  describe: ({ shrinkage }) => `documents, with sizes divided by ${shrinkage}`
}
