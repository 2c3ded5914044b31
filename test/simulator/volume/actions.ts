/** What processes do to a packed volume, and what each may expect. */
import { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import { sizeIn } from "../../../packages/mercurial/src/internal/store/plainFiles.js"
import type { Transaction, TransactionOptions } from "../../../packages/mercurial/src/internal/volume/Volume.js"
import type { Random } from "../../support/random.js"
import { utf8 } from "../../support/text.js"
import { demand } from "../Model.js"
import type { Work } from "../processes/Runner.js"
import { applyChange, type Change, changesOf, commitChange, companionOf, keys, orderKey, textOf } from "./changes.js"
import { type Process, readKey, type Scene } from "./Scene.js"

export interface Setting {
  readonly scene: Scene
  readonly process: Process
  readonly random: Random
  readonly label: string
}

type Failure = { readonly _tag: string }

/** Gives the way to run a transaction that the model knows as `apply`, and what holds once its call has ended. */
const register = ({ scene, process, label }: Setting, apply: (files: Map<string, string>) => void) => {
  const known: ReturnType<Scene["transactions"]["get"]> & object = { apply, mayLand: true }
  scene.transactions.set(label, known)
  const transact = (
    body: (transaction: Transaction) => Effect.Effect<unknown, Failure>,
    options?: TransactionOptions
  ) =>
    Effect.gen(function* () {
      const signed = Effect.fnUntraced(function* (transaction: Transaction) {
        yield* body(transaction)
        yield* transaction.store.commit(yield* transaction.store.open(orderKey), [
          Edit.append(orderKey, utf8(`${label} `))
        ])
      })
      yield* process.volume.transaction(signed, options)
      scene.audit()
      demand(known.landed, "an acknowledged transaction is not in the store", label)
    })
  const onEnd = (hasFailed: boolean) => {
    known.mayLand = false
    demand(!hasFailed || !known.landed, "a transaction that failed was stored", label)
  }
  return { known, transact, onEnd }
}

const changing = (setting: Setting, changes: ReadonlyArray<Change>, millis = 0) => {
  const { known, transact, onEnd } = register(setting, (files) => changes.forEach((it) => applyChange(files, it)))
  const run = transact(({ store }) =>
    Effect.forEach(changes, (it) =>
      Effect.andThen(commitChange(store, it), millis > 0 ? setting.scene.world.delay(millis) : Effect.void)
    )
  )
  return { known, run, onEnd }
}

/** The marks of the texts that a landed erasure has taken out of these keys. */
const erasedBy = (scene: Scene, label: string, erased: ReadonlyArray<string>) => {
  const { before } = scene.transactions.get(label)!.landed!
  const old = erased.flatMap((key) => [before.get(key), before.get(companionOf(key))]).join(" ")
  return [...new Set(old.match(/<[\w-]+>/g))]
}

const kinds = ["append", "append", "append", "appendBoth", "appendSize", "replace", "halve", "remove"] as const

export const actions = {
  write: (setting: Setting): Work => changing(setting, changesOf(setting.random, setting.label, kinds)),

  slowWrite: (setting: Setting): Work => changing(setting, changesOf(setting.random, setting.label, kinds), 15),

  // Its first bytes are patched with the number of transactions before it, as a link is.
  spool: (setting: Setting): Work => {
    const {
      scene,
      process: { volume },
      random,
      label
    } = setting
    const [key, text] = [random.pick(keys), `....${textOf(label, random.pick([20, 2000, 30_000]))}`]
    const word = (size: number) => Buffer.from(Uint32Array.of(size).buffer).reverse().toString("latin1")
    const { transact, onEnd } = register(setting, (files) =>
      files.set(key, (files.get(key) ?? "") + word(files.get(orderKey)!.length - label.length - 1) + text.slice(4))
    )
    const run = Effect.gen(function* () {
      yield* volume.refresh
      const spool = yield* volume.spool
      const base = yield* spool.store.open(key)
      const start = (yield* sizeIn(base)) ?? 0
      yield* spool.store.commit(base, [Edit.append(key, utf8(text))])
      yield* scene.world.delay(10)
      const body = Effect.fnUntraced(function* ({ store, adopt }: Transaction) {
        const size = (yield* sizeIn(yield* store.open(orderKey))) ?? 0
        if (yield* adopt(key, [[start, size]])) return
        yield* store.commit(yield* store.open(key), [
          Edit.append(key, Buffer.from(word(size) + text.slice(4), "latin1"))
        ])
      })
      yield* transact(body, { spool })
    })
    return { run: Effect.scoped(run), onEnd, mayFailWith: () => (scene.fences > 0 ? ["Conflict"] : []) }
  },

  erase: (setting: Setting): Work => {
    const { scene, random, label } = setting
    const changes = changesOf(random, label, ["erase"])
    const { known, run, onEnd } = changing(setting, changes)
    known.erases = true
    scene.fences++
    const check = Effect.sync(() => {
      const erased = erasedBy(
        scene,
        label,
        changes.map(({ key }) => key)
      )
      scene.erased.push(...erased)
      // A writer that had read the text may upload it later. It then loses its race, and deletes that.
      const [holder] = scene.holdersOf(erased).filter((name) => known.landed!.objects.has(name))
      demand(holder === undefined, "an erased text is kept", holder)
    })
    return { run: Effect.andThen(run, check), onEnd }
  },

  read: ({ scene, process: { volume }, random }: Setting): Work => {
    const key = random.pick(keys)
    let since = 0
    const run = Effect.gen(function* () {
      scene.audit()
      since = scene.states.length - 1
      yield* volume.refresh
      const snapshot = yield* volume.store.open(key)
      yield* scene.world.delay(random.pick([1, 60]))
      const found = new Map(yield* readKey(snapshot))
      scene.audit()
      const isShown = scene.states
        .slice(since)
        .some((files) => [key, companionOf(key)].every((it) => files.get(it) === found.get(it)))
      demand(isShown, "a read gives what was not there during the call", key)
    })
    const hasOnlyGrown = () =>
      scene.states.slice(since + 1).every((files, at) =>
        [key, companionOf(key)].every((file) => {
          const before = scene.states[since + at]!.get(file)
          return before === undefined || files.get(file)?.startsWith(before)
        })
      )
    return { run, mayFailWith: () => (hasOnlyGrown() ? [] : ["StaleSnapshot"]) }
  },

  gc: ({ scene, process }: Setting): Work => (scene.fences++, { run: process.volume.gc(0) }),

  repair: ({ process }: Setting): Work => ({ run: process.volume.repair() })
}
