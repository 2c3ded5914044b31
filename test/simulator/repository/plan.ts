/** What a schedule on a repository holds. */
import { seeded } from "../../support/random.js"

const weights = {
  commit: 16,
  edit: 10,
  push: 9,
  bookmark: 1,
  censor: 2,
  strip: 2,
  mirror: 3,
  restore: 2,
  kill: 3
} as const

export type Action = keyof typeof weights

export const processes = 3

export interface Event {
  readonly at: number
  readonly action: Action
  readonly process: number
  readonly seed: number
  /** When it is interrupted. */
  readonly patience: number | undefined
}

export interface Plan {
  readonly seed: number
  readonly events: ReadonlyArray<Event>
  /** The chance that a call to the store fails, and that it stalls while much else happens. */
  readonly faults: number
  readonly stalls: number
  /** What its hgrc says. */
  readonly isPublishing: boolean
}

export const planOf = (seed: number): Plan => {
  const random = seeded(seed)
  // Most schedules leave some actions out, so that more can be demanded of them.
  const actions = Object.entries(weights).flatMap(([action, weight]) =>
    weight >= 10 || random.chance(0.55) ? Array<Action>(weight).fill(action as Action) : []
  )
  const span = random.pick([5, 60, 250])
  const events = Array.from({ length: 6 + random.below(12) }, () => ({
    at: random.below(span),
    action: random.pick(actions),
    process: random.below(processes),
    seed: random.below(2 ** 30),
    patience: random.chance(0.12) ? random.below(30) : undefined
  }))
  return {
    seed,
    events,
    faults: random.pick([0, 0, 0.01, 0.04]),
    stalls: random.pick([0, 0.02, 0.06]),
    isPublishing: random.chance(0.5)
  }
}
