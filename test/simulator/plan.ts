/** What a schedule tries, drawn from its seed. Each draws its own mix, so that rare pairs of operations meet often. */
import type { Revlog } from "@revlog/core"
import { type Random, seeded } from "../support/random.js"

export const keys = ["source.i", "target.i"] as const
export type Key = (typeof keys)[number]

export const handlesPerKey = 2

const weights = {
  add: 6,
  addAgain: 2,
  transaction: 2,
  nestedTransaction: 1,
  copy: 4,
  rewrite: 2,
  forceCopy: 1,
  forceRewrite: 1,
  strip: 2,
  censor: 1,
  repair: 1,
  refresh: 2,
  read: 1,
  stream: 1,
  verify: 1,
  request: 5
}
export type OperationName = keyof typeof weights

const intrusions = ["rival", "hgStrip", "tear"] as const
export type IntrusionName = (typeof intrusions)[number]

export interface Event {
  readonly at: number
  readonly name: OperationName | IntrusionName
  readonly key: Key
  readonly handle: number
  /** Decides its arguments. */
  readonly seed: number
  /** How long until it is interrupted. */
  readonly patience: number | undefined
}

export interface Plan {
  readonly seed: number
  readonly options: Readonly<Record<Key, Revlog.OpenOptions>>
  readonly sourceLength: number
  readonly targetLength: number
  /** The chance that a call to the store fails. */
  readonly failureRate: number
  /** Whether a rival commits whenever anyone is about to, unless a lock keeps it out. */
  readonly hasSteadyRival: boolean
  /** Whether other keys of the folder are appended to beside each commit. */
  readonly isCrowded: boolean
  readonly events: ReadonlyArray<Event>
}

const optionsOf = (random: Random): Revlog.OpenOptions => ({
  create: true,
  format: random.pick(["v1", "v1", "v1", "v2", "exp-v2", "exp-v2"] as const),
  inline: random.chance(0.8),
  generalDelta: random.chance(0.8),
  compression: random.chance(0.05) ? "zlib" : "none",
  cacheSize: random.pick([0, 2 ** 26])
})

export const planOf = (seed: number): Plan => {
  const random = seeded(seed)
  const names = [
    ...Object.entries(weights).flatMap(([name, weight]) =>
      name === "add" || random.chance(0.5) ? Array<OperationName>(weight).fill(name as OperationName) : []
    ),
    ...intrusions.flatMap((name) => (random.chance(name === "tear" ? 0.1 : 0.4) ? [name, name] : []))
  ]
  const span = random.pick([5, 20, 80, 300])
  const [interruptRate, sourceShare, sharing] = [
    [0, 0.1, 0.4],
    [0.5, 0.9],
    [0.5, 0.95]
  ].map(random.pick)
  const events = Array.from({ length: 4 + random.below(10) }, (): Event => ({
    at: random.below(span * 4) / 4,
    name: random.pick(names),
    key: keys[random.chance(sourceShare!) ? 0 : 1],
    handle: random.chance(sharing!) ? 0 : 1,
    seed: random.below(2 ** 30),
    patience: random.chance(interruptRate!) ? random.below(60) / 4 : undefined
  }))
  const sourceLength = random.below(5)
  return {
    seed,
    options: { "source.i": optionsOf(random), "target.i": optionsOf(random) },
    sourceLength,
    targetLength: random.below(sourceLength + 1),
    failureRate: random.pick([0, 0, 0.02, 0.1]),
    hasSteadyRival: random.chance(0.03),
    isCrowded: random.chance(0.2),
    events: events.sort((a, b) => a.at - b.at)
  }
}
