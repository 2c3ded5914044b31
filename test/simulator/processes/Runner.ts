/** Runs the calls of a cluster's processes, and judges how each ends. */
import { defectsOf, failuresOf } from "#effect/testing"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { Random } from "../../support/random.js"
import { demand, Violation } from "../Model.js"
import type { Cluster, Conditions, Life } from "./Cluster.js"

const MAX_STEPS = 400_000
const processes = 3

export interface Event<Action> {
  readonly at: number
  readonly action: Action | "kill"
  readonly process: number
  readonly seed: number
  /** When it is interrupted. */
  readonly patience: number | undefined
}

/** Most schedules leave out some of the actions that weigh under 10, so that more can be demanded of them. */
export const eventsOf = <Action extends string>(
  random: Random,
  weights: Record<Action | "kill", number>,
  most: number
) => {
  const actions = Object.entries<number>(weights).flatMap(([action, weight]) =>
    weight >= 10 || random.chance(0.55) ? Array<Action>(weight).fill(action as Action) : []
  )
  const span = random.pick([5, 60, 250])
  return Array.from({ length: 6 + random.below(most - 5) }, (): Event<Action> => ({
    at: random.below(span),
    action: random.pick(actions),
    process: random.below(processes),
    seed: random.below(2 ** 30),
    patience: random.chance(0.12) ? random.below(30) : undefined
  }))
}

export interface Work {
  readonly run: Effect.Effect<unknown, { readonly _tag: string }>
  /** Besides the errors of a store that has been made to fail. */
  readonly mayFailWith?: () => ReadonlyArray<string>
  /** It is neither interrupted nor killed. */
  readonly mustFinish?: boolean
  /** Told once nothing of it may land any more. */
  readonly onEnd?: (hasFailed: boolean) => void
}

export class Runner<Process extends Life> {
  private running = 0
  private thrown: unknown
  private readonly busy: Array<Process> = []
  private readonly processes: Array<Process>
  private born = 0

  constructor(
    private readonly cluster: Cluster<Conditions & { readonly seed: number }>,
    private readonly startProcess: (name: string) => Process
  ) {
    this.processes = Array.from({ length: processes }, () => this.recruit())
  }

  play<Action>(
    events: ReadonlyArray<Event<Action>>,
    workOf: (event: Event<Action>, process: Process, label: string) => Work | undefined
  ) {
    const begin = (event: Event<Action>) => {
      const { action, process: place, seed, patience } = event
      if (action === "kill") return this.kill(place)
      const [process, label] = [this.processes[place]!, `c${seed.toString(36)}`]
      const work = workOf(event, process, label)
      if (work) this.perform(`p${place} ${action} ${label}`, process, work, work.mustFinish ? undefined : patience)
    }
    this.cluster.start()
    for (const event of events) this.cluster.world.after(event.at, () => begin(event))
    this.playOut()
    this.cluster.calm()
  }

  /** With nothing else going on, it must succeed. */
  alone(title: string, workOf: (process: Process) => Work) {
    const process = this.recruit()
    const { run, ...work } = workOf(process)
    const refuse = (error: unknown) =>
      Effect.sync(() => demand(false, `${title} fails with nothing else going on`, `${error}`))
    this.perform(title, process, { ...work, run: Effect.tapError(run, refuse) }, undefined)
    this.playOut()
  }

  private playOut() {
    for (let steps = 0; this.cluster.world.step(); steps++) {
      demand(steps < MAX_STEPS, "a call never ends")
      this.cluster.audit()
      if (this.thrown) throw this.thrown
    }
    demand(this.running === 0, "a call hangs")
  }

  private recruit() {
    return this.startProcess(`process ${this.born++}`)
  }

  /** On disk it would keep its locks. The model of power loss has those crashes. */
  private kill(place: number) {
    const process = this.processes[place]!
    if (this.cluster.backend.disk || this.busy.includes(process)) return
    this.cluster.note(`p${place} is killed`)
    process.isDead = true
    for (const end of process.calls) end()
    this.processes[place] = this.recruit()
  }

  private perform(title: string, process: Process, work: Work, patience: number | undefined) {
    const { world } = this.cluster
    this.cluster.note(title)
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
    const { cluster } = this
    cluster.audit()
    for (const defect of Exit.isFailure(exit) ? defectsOf(exit.cause) : [])
      throw defect instanceof Violation ? defect : new Violation("a call died", Cause.pretty(Cause.die(defect)))
    const error = Exit.isFailure(exit) ? failuresOf(exit.cause)[0] : undefined
    const outcome = Exit.isSuccess(exit) ? "success" : (error?._tag ?? "interrupted")
    cluster.note(`${title} -> ${error ?? outcome}`)
    const hasReason =
      ["success", ...(isImpatient ? ["interrupted"] : []), ...(work.mayFailWith?.() ?? [])].includes(outcome) ||
      (cluster.failures > 0 && ["StoreFailure", "OutcomeUnknown", "EraseIncomplete"].includes(outcome))
    demand(hasReason, `${outcome} for no reason`, title)
    demand(
      !/missing or too short|is damaged: its checksum|table at its byte/.test(`${error}`),
      "a sound volume is called damaged",
      title
    )
    if (outcome === "OutcomeUnknown" || (outcome === "interrupted" && cluster.failures > 0)) return
    work.onEnd?.(error !== undefined && outcome !== "EraseIncomplete")
  }
}
