/** One schedule's world, store and model, and the audit that tells the model of each commit. */
import { poll } from "#effect/testing"
import {
  ByteStore,
  type ByteStoreService,
  type CommitError,
  OutcomeUnknown,
  RevisionFlags,
  Revlog,
  StoreFailure
} from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { type Backend, type BackendName, backends } from "./backends.js"
import { crowded } from "./crowd.js"
import { demand, describeState, Model, type Revision, type State } from "./Model.js"
import { type Key, keys, type Plan } from "./plan.js"
import { labelOf, Texts } from "./Texts.js"
import { atOnce, World } from "./World.js"

export interface Handle {
  readonly name: string
  readonly log: Revlog.Revlog
  /** The store that it was opened on. */
  readonly store: ByteStoreService

  /** For each node that it has shown as censored, where the list of states stood then. */
  readonly erased: Map<string, number>
}

export class Scene {
  readonly world: World
  readonly backend: Backend
  readonly model = new Model()
  readonly texts = new Texts()
  readonly trace: Array<string> = []
  /** How many calls have been made to fail. */
  failures = 0
  /** Runs just before each commit is passed on. */
  beforeCommit: (key: Key) => void = () => {}
  private isUnderWay = false
  private readonly labels = new Map<string, string>()
  private readonly versions = new Map<Key, string>()

  constructor(
    readonly plan: Plan,
    backend: BackendName
  ) {
    this.world = new World(plan.seed)
    this.backend = backends[backend](this.world)
  }

  note(line: string) {
    this.trace.push(`${this.world.now.toFixed(1).padStart(7)}  ${line}`)
  }

  open(store: ByteStoreService, key: Key) {
    return Revlog.open(key, this.plan.options[key]).pipe(
      Effect.provideService(ByteStore, store),
      Effect.provideServiceEffect(Scope.Scope, Scope.make())
    )
  }

  /** A handle whose every call to the store takes time, and may fail. */
  openHandle(key: Key, name: string): Handle {
    const { world, plan, backend } = this
    const mayFail = <E>(what: string, error: () => E) =>
      Effect.flatMap(world.delay(1), () => {
        if (!this.isUnderWay || !world.random.chance(plan.failureRate)) return Effect.void
        this.failures++
        this.note(`${name}: ${what}`)
        return Effect.fail(error())
      })
    const unknown = (): CommitError => new OutcomeUnknown({ key, detail: "simulated" })
    const store = withFaults(plan.isCrowded && backend.disk ? crowded(backend, world, name) : backend.connect(), {
      before: (call) =>
        Effect.map(
          mayFail(`${call.operation} fails`, () => new StoreFailure({ key, reason: "Io", detail: "simulated" })),
          () => void (call.operation === "commit" && call.key === key && this.beforeCommit(key))
        ),
      afterCommit: () => mayFail("the reply to a commit is lost", unknown)
    })
    const opening = world.fork(this.open(store, key))
    while (world.step());
    return { name, store, log: atOnce(poll(opening)!), erased: new Map() }
  }

  start() {
    this.isUnderWay = true
    this.world.now = 0
    this.backend.bucket?.start((lie) => {
      this.failures++
      this.note(`gateway: ${lie}`)
    })
  }

  /** Judges what has been committed since the last look. */
  audit() {
    for (const key of this.backend.wasWritten() ? keys : []) {
      const state = this.look(key, this.model.current(key).isTorn)
      if (state) this.model.commit(key, state)
    }
    if (!this.backend.bucket?.isHoldingWrites()) this.model.endLingering()
  }

  /** Takes the word of the store for what the simulator itself has done to `key`. */
  accept(key: Key, mayBeTorn = false) {
    const state = this.look(key, mayBeTorn)
    if (state) this.model.accept(key, state)
  }

  /** The state of `key`, if it is a new one. It must verify. */
  private look(key: Key, mayBeTorn: boolean): State | undefined {
    const { version } = atOnce(this.backend.direct.open(key))
    const isNew = version !== this.versions.get(key)
    // In a bucket, to delete a segment damages a revlog without changing its version.
    if (!isNew && !this.backend.bucket?.hasDeleted(key)) return undefined
    this.versions.set(key, version)

    const revisions: Array<Revision> = []
    const inspect: Revlog.VerifyOptions["inspect"] = ({ node, p1, flags }, text) => {
      const isCensored = (flags & RevisionFlags.censored) !== 0
      if (!isCensored) this.labels.set(node, labelOf(text))
      revisions.push({ node, p1, isCensored, label: this.labels.get(node)! })
    }
    const problems = atOnce(
      Effect.match(
        Effect.flatMap(this.open(this.backend.direct, key), (log) => log.verify({ inspect })),
        { onSuccess: ({ problems }) => problems.map(({ reason }): string => reason), onFailure: ({ _tag }) => [_tag] }
      )
    )
    const isTorn = mayBeTorn && problems.join() === "TornIndex"
    demand(isTorn || problems.length === 0, "a committed state does not verify", `${key} has ${problems}`)
    if (!isNew) return undefined
    this.note(`${key} is ${describeState({ revisions, isTorn })}`)
    return { revisions, isTorn }
  }
}
