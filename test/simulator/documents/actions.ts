/** What processes do to documents, and what each may expect. */
import { Documents } from "@revlog/documents"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Random } from "../../support/random.js"
import { textOf } from "../../support/text.js"
import { demand } from "../Model.js"
import type { Work } from "../processes/Runner.js"
import { accountIds, type Process, type Scene } from "./Scene.js"

interface Setting {
  readonly scene: Scene
  readonly process: Process
  readonly random: Random
  readonly label: string
}

export const by = { user: "a", time: 0 }

const marked =
  (label: string, gain = 0) =>
  ({ balance, marks }: { balance: number; marks: ReadonlyArray<string> }) => ({
    balance: balance + gain,
    marks: [...marks, label]
  })

const marking = ({ scene, label }: Setting, write: Work["run"], mayFailWith: Array<string> = []): Work => {
  scene.mayLand.add(label)
  const wasRemoved = scene.removal === "done"
  const acknowledge = Effect.sync(() => {
    scene.audit()
    demand(!wasRemoved, "a removed repository takes a write", label)
    demand(scene.has(label) || scene.isHidden, "an acknowledged update is not in the store", label)
  })
  return {
    run: Effect.andThen(write, acknowledge),
    mayFailWith: () => mayFailWith,
    onEnd: (hasFailed) => {
      if (hasFailed || !scene.isHidden) scene.mayLand.delete(label)
      demand(!hasFailed || !scene.has(label), "an update that failed was stored", label)
    }
  }
}

/** A writer that had read the text may upload it later. It then loses its race, and deletes that. */
const erasing = <E>({ scene, label }: Setting, erase: Effect.Effect<unknown, E>, text = `the secret of ${label}`) =>
  Effect.gen(function* () {
    const before = scene.backend.objects()
    yield* erase
    const [holder] =
      [...scene.backend.objects()].find(([name, bytes]) => before.has(name) && (name + textOf(bytes)).includes(text)) ??
      []
    demand(holder === undefined || scene.removal !== undefined, "an erased text is kept", holder)
  })

export const actions = {
  update: (setting) => {
    const { process, random, label } = setting
    return marking(setting, process.accounts.update(random.pick(accountIds), marked(label), by))
  },

  transfer: (setting) => {
    const [{ process, random, label }, { repository, accounts }] = [setting, setting.process]
    const spared = random.pick(accountIds)
    const [from, to] = accountIds.filter((id) => id !== spared)
    const both = Effect.all([accounts.update(from!, marked(label, -1)), process.accounts.update(to!, marked(label, 1))])
    return marking(setting, Documents.transaction(repository, by, both))
  },

  swap: (setting) => {
    const [{ accounts }, id] = [setting.process, setting.random.pick(accountIds)]
    const swap = Effect.flatMap(accounts.get(id), (found) =>
      Option.isNone(found)
        ? Effect.fail({ _tag: "DocumentNotFound" })
        : accounts.put(id, marked(setting.label)(found.value.value), { ...by, ifVersion: found.value.version })
    )
    return marking(setting, swap, ["PreconditionFailed"])
  },

  publish: ({ scene, process: { repository, notes }, random, label }) => {
    const isUndone = random.chance(0.3)
    const run = Effect.gen(function* () {
      yield* notes.put(label, "draft", { ...by, branch: label })
      const { node } = yield* repository.merge({ ...by, from: label })
      if (isUndone) yield* repository.backOut(node, by)
      else scene.published.add(label)
      yield* repository.closeBranch(label, by)
      yield* repository.tag(`tag-${label}`, node, by)
      const [note, tags] = [yield* notes.get(label), yield* repository.tags]
      const isRight = Option.isNone(note) === isUndone && tags.get(`tag-${label}`) === node
      demand(isRight || scene.removal !== undefined, "a merge, a back-out or a tag is not there", label)
    })
    return { run }
  },

  erase: (setting) => {
    const [{ notes }, { label }] = [setting.process, setting]
    return {
      run: Effect.andThen(notes.put(label, `the secret of ${label}`, by), erasing(setting, notes.erase(label, by)))
    }
  },

  discard: (setting) => {
    const [{ repository, notes }, { scene, label }] = [setting.process, setting]
    const strip = Effect.acquireUseRelease(
      Effect.sync(() => (scene.strips++, scene.stripping++)),
      () => repository.strip(label),
      () => Effect.sync(() => scene.stripping--)
    )
    const draft = notes.put(`name-${label}`, `name-${label}`, { ...by, branch: label, description: "Draft" })
    return { run: Effect.andThen(draft, erasing(setting, strip, `name-${label}`)) }
  },

  remove: ({ scene, process, random }) => {
    if (random.chance(0.6)) return undefined
    scene.removal ??= "begun"
    return { run: Effect.map(Repository.remove(process.place), () => (scene.removal = "done")) }
  },

  gc: ({ process }) => ({ run: process.repository.gc({ grace: 0 }) })
} satisfies Record<string, (setting: Setting) => Work | undefined>
