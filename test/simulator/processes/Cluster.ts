/** The store of a schedule with several processes, which stall, lose replies and are killed. */
import { callback } from "#effect"
import { type ByteStoreService, OutcomeUnknown, StoreFailure } from "@revlog/core"
import { streamSizes } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { sizes } from "../../../packages/mercurial/src/internal/volume/packs/sizes.js"
import type { Random } from "../../support/random.js"
import { type Backend, type BackendName, backends } from "../backends.js"
import { atOnce, World } from "../World.js"

export interface Conditions {
  /** The chance that a call to the store fails, and that it stalls while much else happens. */
  readonly faults: number
  readonly stalls: number
  /** The sizes of a packed volume are divided by this, so that a few commits bring checkpoints and compactions. */
  readonly shrinkage: number
}

/** Under these the file "large" is streamed. A window must be long enough to be judged incompressible, or it would wait for zlib. */
const smallStreams = { longText: 30_000, window: 20_000, textPiece: 16_000, deltaPiece: 4000, shortChunk: 1000 }

export const conditionsOf = (random: Random, shrinkages: ReadonlyArray<number>): Conditions => ({
  faults: random.pick([0, 0, 0.01, 0.04]),
  stalls: random.pick([0, 0.02, 0.06]),
  shrinkage: random.pick(shrinkages)
})

export interface Life {
  isDead: boolean
  /** Told when it dies. */
  readonly calls: Set<() => void>
}

export abstract class Cluster<Plan extends Conditions & { readonly seed: number }> {
  readonly world: World
  readonly backend: Backend
  readonly trace: Array<string> = []
  /** Counts the lies and failures of the store. */
  failures = 0
  private isCalm = true

  constructor(
    readonly plan: Plan,
    name: BackendName
  ) {
    const world = (this.world = new World(plan.seed))
    this.backend = backends[name](world)
    if (name !== "disk") world.fakes.push([Date, "now", () => 2 ** 40 + Math.floor(world.now)])
    for (const [name, size] of Object.entries(sizes)) world.fakes.push([sizes, name, Math.ceil(size / plan.shrinkage)])
    if (plan.shrinkage > 1)
      for (const [name, size] of Object.entries(smallStreams)) world.fakes.push([streamSizes, name, size])
  }

  /** Judges what has been committed since the last look. */
  abstract audit(): void

  note(line: string) {
    this.trace.push(`${this.world.now.toFixed(2).padStart(9)}  ${line}`)
  }

  start() {
    this.isCalm = false
    this.backend.bucket?.start((lie) => this.fail(lie))
  }

  calm() {
    this.isCalm = true
    this.backend.bucket?.calm()
  }

  /** `open` runs at once. From then on the store that it was given takes time, and may fail. */
  protected connect<A extends object>(
    name: string,
    open: (store: ByteStoreService) => Effect.Effect<A, unknown>
  ): A & Life {
    const life: Life = { isDead: false, calls: new Set() }
    let store = this.backend.direct
    const { lockControl, ...connected } = this.backend.connect()
    const opened = atOnce(
      open({
        open: (...it) => store.open(...it),
        list: (it) => store.list(it),
        commit: (...it) => store.commit(...it),
        lockControl
      })
    )
    store = this.troubled(name, connected, life)
    return Object.assign(life, opened)
  }

  private fail(what: string) {
    this.failures++
    this.note(`  ${what}`)
  }

  private troubled(name: string, store: ByteStoreService, life: Life): ByteStoreService {
    const { world, plan } = this
    const pause = Effect.suspend(() => {
      // Some stalls outlast a lease.
      const usual = !this.isCalm && world.random.chance(plan.stalls) ? world.random.pick([80, 80, 80, 8000]) : 1 / 2
      return Effect.flatMap(world.delay(usual), () => (life.isDead ? callback<void>(() => {}) : Effect.void))
    })
    const fails = (what: string) =>
      !this.isCalm && world.random.chance(plan.faults) && (this.fail(`${name}: ${what}`), true)
    const refuse = (verb: string, key: string) =>
      Effect.flatMap(pause, () =>
        fails(`${verb} ${key} fails`)
          ? Effect.fail(new StoreFailure({ key, reason: "Io", detail: "Simulated." }))
          : Effect.void
      )
    return {
      list: (prefix) => Stream.unwrap(Effect.as(pause, store.list(prefix))),
      open: (key, options) => Effect.tap(Effect.andThen(refuse("open", key), store.open(key, options)), () => pause),
      commit: (snapshot, edits, options) => {
        const { key } = snapshot
        const reply = Effect.suspend(() => {
          this.note(`  ${name} has committed to ${key}: ${edits.map(({ _tag }) => _tag).join(", ")}`)
          return Effect.flatMap(pause, () =>
            fails("the reply is lost") ? Effect.fail(new OutcomeUnknown({ key, detail: "simulated" })) : Effect.void
          )
        })
        return Effect.tap(Effect.andThen(refuse("commit", key), store.commit(snapshot, edits, options)), () => reply)
      }
    }
  }
}
