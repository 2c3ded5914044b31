/** The processes of one schedule, and the accounts that they have changed so far. */
import { genWith, runCollect } from "#effect"
import { Documents } from "@revlog/documents"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { demand } from "../Model.js"
import { Cluster, type Conditions, type Life } from "../processes/Cluster.js"
import { unscoped } from "../repository/Scene.js"
import { atOnce } from "../World.js"

/** `marks` has the label of each call that has changed it. */
const Account = Schema.Struct({ balance: Schema.Number, marks: Schema.Array(Schema.String) })
export const accountIds = ["a", "b", "c"]

export const openAt = (place: Place, create = false) =>
  Effect.map(Repository.open(place, { create }), (repository) => ({
    place,
    repository,
    accounts: Documents.collection(repository, "accounts", Account),
    notes: Documents.collection(repository, "notes", Schema.String)
  }))

export type Process = Life & Effect.Success<ReturnType<typeof openAt>>

export class Scene extends Cluster<Conditions & { readonly seed: number }> {
  /** The calls that have not ended. */
  readonly mayLand = new Set<string>()
  marks = new Map<string, ReadonlyArray<string>>()
  /** The notes that the head of `default` must have from now on. */
  readonly published = new Set<string>()
  strips = 0
  stripping = 0
  removal: "begun" | "done" | undefined

  get direct(): Place {
    return { store: this.backend.direct }
  }

  /** Once a removal has begun there may be nothing to open, and a new process has only its place. */
  startProcess(name: string) {
    return this.connect(name, (store) =>
      this.removal ? Effect.succeed({ place: { store } }) : unscoped(openAt({ store }))
    ) as Process
  }

  has(label: string) {
    return [...this.marks.values()].some((marks) => marks.includes(label))
  }

  /** On disk a reader waits for a strip, and an audit cannot wait. */
  get isHidden() {
    return this.removal !== undefined || (this.stripping > 0 && this.backend.disk !== undefined)
  }

  audit() {
    if (!this.isHidden && this.backend.wasWritten()) atOnce(Effect.scoped(this.inspect()))
  }

  inspect() {
    return genWith(this, function* () {
      const { repository, accounts, notes } = yield* openAt(this.direct)
      const found = [...(yield* runCollect(accounts.list()))]
      demand(found.length === accountIds.length && found.every(({ value }) => value), "an account cannot be read")
      demand(found.reduce((sum, { value }) => sum + value!.balance, 0) === 0, "a transaction is not whole")
      demand((yield* repository.heads("default")).length === 1, "history has forked")
      for (const { id, value } of found) {
        const [before, { marks }] = [this.marks.get(id) ?? [], value!]
        demand(
          before.every((label, at) => marks[at] === label),
          "an update is lost"
        )
        demand(new Set(marks).size === marks.length, "an update was made twice")
        for (const label of marks.slice(before.length))
          demand(this.mayLand.has(label), "an update has landed after its call had ended", label)
        this.marks.set(id, marks)
      }
      for (const label of this.published) demand((yield* notes.get(label))._tag === "Some", "a merge is lost", label)
    })
  }
}
