/** Runs one schedule on a repository: docs/commits.md says what it tries and what it demands. */
import { defectsOf, failuresOf } from "#effect/testing"
import { Repository } from "@revlog/mercurial"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import { writeFile } from "../../../packages/mercurial/src/internal/store/plainFiles.js"
import { seeded } from "../../support/random.js"
import { utf8 } from "../../support/text.js"
import { demand, Violation } from "../Model.js"
import { outcomeOf, type Subject } from "../Subject.js"
import { atOnce } from "../World.js"
import { actions, commitOf, expectSound, firstFiles } from "./actions.js"
import { type Event, type Plan, planOf, processes } from "./plan.js"
import { type Process, Scene, unscoped } from "./Scene.js"
import type { Setting, Work } from "./Work.js"

const MAX_STEPS = 400_000

/** What a call may meet when history is cut under it, or has been since its handle looked. */
const afterCuts = [
  "IncompatibleWrite",
  "RevisionNotFound",
  "RevlogNotFound",
  "CorruptRepository",
  "CorruptRevlog",
  "StaleSnapshot",
  "OutcomeUnknown",
  "Conflict"
]

class Stage {
  private running = 0
  private thrown: unknown
  private readonly busy: Array<Process> = []
  private readonly cast: Array<Process>
  private born = 0

  constructor(private readonly scene: Scene) {
    this.cast = Array.from({ length: processes }, () => this.recruit())
  }

  begin({ action, process: place, seed, patience }: Event, label: string) {
    const process = this.cast[place]!
    if (action === "kill") return this.kill(place)
    const work = actions[action]({ scene: this.scene, process, random: seeded(seed), label })
    if (work) this.perform(`p${place} ${action} ${label}`, process, work, work.mustFinish ? undefined : patience)
  }

  /** With nothing else going on, it must succeed. */
  commitAlone(label: string, files: Parameters<typeof commitOf>[1], process = this.recruit()) {
    const setting: Setting = { scene: this.scene, process, random: seeded(0), label }
    const { run, ...work } = commitOf(setting, files)
    const mustLand = Effect.tapError(run, (error) =>
      Effect.sync(() => demand(false, "the repository takes no commits", `${error}`))
    )
    this.perform(`commit ${label}`, process, { ...work, run: mustLand }, undefined)
    this.playOut()
  }

  playOut() {
    for (let steps = 0; this.scene.world.step(); steps++) {
      demand(steps < MAX_STEPS, "a call never ends")
      this.scene.audit()
      if (this.thrown) throw this.thrown
    }
    demand(this.running === 0, "a call hangs")
  }

  private recruit() {
    return this.scene.startProcess(`process ${this.born++}`)
  }

  /** On disk it would keep its locks. The model of power loss has those crashes. */
  private kill(place: number) {
    const process = this.cast[place]!
    if (this.scene.backend.disk || this.busy.includes(process)) return
    this.scene.note(`p${place} is killed`)
    process.isDead = true
    for (const end of process.calls) end()
    this.cast[place] = this.recruit()
  }

  private perform(title: string, process: Process, work: Work, patience: number | undefined) {
    const { scene } = this
    const { world } = scene
    scene.note(title)
    const end = () => process.calls.delete(end) && this.running--
    this.running++
    process.calls.add(end)
    if (work.mustFinish) this.busy.push(process)
    const fiber = world.fork(work.run)
    if (patience !== undefined) world.after(patience, () => world.fork(Fiber.interrupt(fiber)))
    fiber.addObserver((exit) => {
      end()
      if (work.mustFinish) this.busy.splice(this.busy.indexOf(process), 1)
      if (process.isDead) return
      try {
        this.judge(title, work, exit, patience !== undefined)
      } catch (thrown) {
        this.thrown ??= thrown
      }
    })
  }

  private judge(title: string, work: Work, exit: Exit.Exit<unknown, { readonly _tag: string }>, isImpatient: boolean) {
    const { scene } = this
    scene.audit()
    for (const defect of Exit.isFailure(exit) ? defectsOf(exit.cause) : [])
      throw defect instanceof Violation ? defect : new Violation("a call died", Cause.pretty(Cause.die(defect)))
    const error = Exit.isFailure(exit) ? failuresOf(exit.cause)[0] : undefined
    const outcome = Exit.isSuccess(exit) ? "success" : (error?._tag ?? "interrupted")
    scene.note(`${title} -> ${error ?? outcome}`)
    const hasReason =
      ["success", ...(isImpatient ? ["interrupted"] : []), ...(work.mayFailWith ?? [])].includes(outcome) ||
      (scene.failures > 0 && ["StoreFailure", "OutcomeUnknown"].includes(outcome)) ||
      (scene.cuts > 0 && afterCuts.includes(outcome))
    demand(hasReason, `${outcome} for no reason`, title)

    if (outcome === "OutcomeUnknown" || (outcome === "interrupted" && scene.failures > 0)) return
    for (const commit of work.commits ?? []) {
      commit.mayLand = false
      const isStored = scene.history.some(({ label }) => label === commit.label)
      demand(!error || !isStored, "a commit that failed was stored", title)
    }
  }
}

const play = (scene: Scene) => {
  const { plan, world, backend } = scene
  atOnce(unscoped(Repository.open(scene.direct, { create: true })))
  if (!plan.isPublishing) atOnce(writeFile(backend.direct, ".hg/hgrc", utf8("[phases]\npublish = no\n")))
  const stage = new Stage(scene)
  stage.commitAlone("first", firstFiles)
  scene.start()
  plan.events.forEach((event) => world.after(event.at, () => stage.begin(event, `c${event.seed.toString(36)}`)))
  stage.playOut()

  scene.isCalm = true
  backend.bucket?.calm()
  stage.commitAlone("last", new Map([["a", utf8("last")]]))
  atOnce(expectSound(scene.direct, "the repository"))
}

export const onRepository: Subject<Plan> = {
  planOf,
  runPlan: (backend, plan) => {
    const scene = new Scene(plan, backend)
    return outcomeOf(scene, () => play(scene))
  },
  describe: () => "a repository"
}
