/** Time, chance and the order of fibers, all decided by one seed. A whole schedule runs without waiting for anything. */
import { callback } from "#effect"
import { poll, schedulerOn } from "#effect/testing"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { type Random, seeded } from "../support/random.js"

interface Timer {
  readonly at: number
  readonly fire: () => void
}

/** Times are multiples of this, so that sums are exact whatever they start from. */
const GRAIN = 1 / 64

/** The library remembers the time between schedules, so each starts long after the last. */
let epoch = 0

export class World {
  now = 0
  readonly random: Random
  /** More to replace while a schedule runs. */
  readonly fakes: Array<[object, string, unknown]> = []
  private readonly timers: Array<Timer> = []
  private readonly tasks: Array<() => void> = []
  private readonly scheduler = schedulerOn((task) => void this.tasks.push(task))

  constructor(seed: number) {
    this.random = seeded(seed)
  }

  after(millis: number, fire: () => void): Timer {
    const timer = { at: this.now + Math.ceil(millis / GRAIN) * GRAIN, fire }
    this.timers.splice(this.timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer)
    return timer
  }

  cancel(timer: Timer) {
    if (this.timers.includes(timer)) this.timers.splice(this.timers.indexOf(timer), 1)
  }

  /** Mostly a short wait, and now and then one in which much else happens. */
  delay(usual: number): Effect.Effect<void> {
    return callback((resume) => {
      const longest = this.random.chance(0.08) ? 30 * usual : usual
      const timer = this.after((this.random.below(1000) / 1000) * longest, () => resume(Effect.void))
      return Effect.sync(() => this.cancel(timer))
    })
  }

  fork<A, E>(effect: Effect.Effect<A, E>) {
    return Effect.runFork(effect, { scheduler: this.scheduler })
  }

  /** Runs every fiber until it waits, then fires the next timer. Returns false if there is none. */
  step(): boolean {
    if (this.tasks.length === 0) {
      const timer = this.timers.shift()
      if (!timer) return false
      this.now = timer.at
      timer.fire()
    }
    for (let task; (task = this.tasks.shift());) task()
    return true
  }

  /** Runs `body` with this world's clock and dice in place of the real ones. */
  enter<A>(body: () => A): A {
    const start = (epoch = Math.ceil(Math.max(epoch, performance.now())) + 1_000_000)
    const fakes: Array<[object, string, unknown]> = [
      [globalThis, "setTimeout", (fire: () => void, millis = 0) => this.after(millis, fire)],
      [globalThis, "setImmediate", (fire: () => void) => this.after(0, fire)],
      [globalThis, "clearTimeout", (timer: Timer) => this.cancel(timer)],
      [performance, "now", () => start + this.now],
      ...this.fakes,
      [Math, "random", () => this.random.below(2 ** 32) / 2 ** 32],
      [crypto, "getRandomValues", (bytes: Uint8Array) => (bytes.set(this.random.bytes(bytes.length)), bytes)]
    ]
    const real = fakes.map(([owner, name]) => Reflect.get(owner, name))
    for (const [owner, name, fake] of fakes) Reflect.set(owner, name, fake)
    try {
      return body()
    } finally {
      fakes.forEach(([owner, name], i) => Reflect.set(owner, name, real[i]))
    }
  }
}

/** Runs an effect to its end between two steps of a schedule, in a world of its own. */
export const atOnce = <A, E>(effect: Effect.Effect<A, E>): A => {
  const world = new World(0)
  const { setTimeout, setImmediate } = globalThis
  Object.assign(globalThis, {
    setTimeout: (fire: () => void, millis = 0) => world.after(millis, fire),
    setImmediate: (fire: () => void) => world.after(0, fire)
  })
  try {
    const fiber = world.fork(effect)
    while (!poll(fiber) && world.step());
    const exit = poll(fiber) ?? Exit.die(new Error("it hangs"))
    if (Exit.isFailure(exit)) throw Cause.squash(exit.cause)
    return exit.value
  } finally {
    Object.assign(globalThis, { setTimeout, setImmediate })
  }
}
