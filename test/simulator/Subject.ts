/** What schedules run on, and how one that fails is shortened and shown. */
import type { BackendName } from "./backends.js"
import { Violation } from "./Model.js"
import type { World } from "./World.js"

export interface Outcome {
  readonly violation: Violation | undefined
  readonly trace: ReadonlyArray<string>
}

interface Schedule {
  readonly events: ReadonlyArray<unknown>
}

export interface Subject<Plan extends Schedule = Schedule> {
  planOf(seed: number): Plan
  runPlan(backend: BackendName, plan: Plan): Outcome
  describe(plan: Plan): string
}

export const outcomeOf = ({ world, trace }: { world: World; trace: Array<string> }, play: () => void): Outcome => {
  try {
    world.enter(play)
    return { violation: undefined, trace }
  } catch (thrown) {
    const violation =
      thrown instanceof Violation ? thrown : new Violation("the simulator died", (thrown as Error).stack)
    return { violation, trace }
  }
}

/** Drops events for as long as the same rule is still broken. */
const shrink = <Plan extends Schedule>(
  subject: Subject<Plan>,
  backend: BackendName,
  plan: Plan,
  rule: string
): Plan => {
  for (const event of plan.events.toReversed()) {
    const shorter = { ...plan, events: plan.events.filter((other) => other !== event) }
    if (subject.runPlan(backend, shorter).violation?.rule === rule) return shrink(subject, backend, shorter, rule)
  }
  return plan
}

/** The seed of a schedule that breaks `rule`, and the shortest form of it that was found. */
export const report = <Plan extends Schedule>(
  subject: Subject<Plan>,
  backend: BackendName,
  seed: number,
  rule: string
) => {
  const plan = shrink(subject, backend, subject.planOf(seed), rule)
  const { violation, trace } = subject.runPlan(backend, plan)
  return [`Seed ${seed} on ${backend} (${subject.describe(plan)}): ${violation?.message ?? rule}`, ...trace].join("\n")
}

/** The rule that the schedule of `seed` breaks, if any. */
export const simulate = <Plan extends Schedule>(subject: Subject<Plan>, backend: BackendName, seed: number) =>
  subject.runPlan(backend, subject.planOf(seed)).violation?.rule
