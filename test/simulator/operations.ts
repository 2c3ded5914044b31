/** What users of a handle do, each with what it may change, how it may fail, and what its success promises. */
import { runCollect, runForEachArray } from "#effect"
import { ByteStore, type Entry, RevisionFlags, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Random } from "../support/random.js"
import { type Call, demand, type Rights, type State } from "./Model.js"
import type { Key, OperationName } from "./plan.js"
import type { Handle, Scene } from "./Scene.js"

export interface Setting {
  readonly scene: Scene
  readonly random: Random
  readonly key: Key
  readonly handle: Handle
  readonly handleOn: (key: Key) => Handle
}

export interface Operation {
  readonly title: string
  /** The revlog that it works on, and the handle that it does so through, if they are not those of the setting. */
  readonly on?: readonly [Key, Handle]
  readonly rights: Rights
  /** Whether its success, or a conflict, leaves the handle up to date. */
  readonly refreshes: boolean
  readonly commitsAsItGoes?: boolean
  /** Whether it leaves the setting's handle alone. */
  readonly hasOwnHandle?: boolean

  readonly run: (call: Call) => Effect.Effect<unknown, { readonly _tag: string }>
  /** Whether it may fail with this tag, besides the failures that the simulator causes. */
  readonly mayFailWith: (tag: string, call: Call) => boolean
}

export const holds = ({ revisions }: State, entries: ReadonlyArray<Entry>) =>
  entries.every(({ rev, node }) => revisions[rev]?.node === node)

export const isCensored = ({ flags }: Entry) => (flags & RevisionFlags.censored) !== 0

const find = ({ revisions }: State, node: string) => revisions.find((revision) => revision.node === node)

/** Mostly one that is there now; else one that once was. */
const pickRevision = ({ scene: { model }, random, key }: Setting) => {
  const state = random.chance(0.6) ? model.current(key) : random.pick(model.states[key])
  const revision = state.revisions[random.below(state.revisions.length)]
  return revision && { ...revision, parent: state.revisions[revision.p1]?.node ?? -1 }
}

/** A handle may see any state that there has been, and take a missing revision for one that damage took. */
const mayMiss = ({ scene: { model }, key }: Setting, tag: string, node: string) =>
  model.states[key].some((state) => !find(state, node) && tag === (state.isTorn ? "CorruptRevlog" : "RevisionNotFound"))

const mayRefuse = ({ model }: Scene, tag: string, call: Call, key = call.key) =>
  tag === "CorruptRevlog" && model.during(call, key).some(({ isTorn }) => isTorn)

const mayLose = (scene: Scene, tag: string, call: Call) =>
  (tag === "Conflict" && scene.model.states[call.key].length > 1) || mayRefuse(scene, tag, call)

/** Only a revision that was cut or rewritten can go out of a reader's reach. */
const mayGoStale = ({ model }: Scene, tag: string, key: Key) => tag === "StaleSnapshot" && model.rewritten.has(key)

const confirmStored = ({ model }: Scene, call: Call, entries: ReadonlyArray<Entry>) =>
  demand(
    model.during(call).some((state) => holds(state, entries)),
    "an acknowledged revision is not in the store",
    `revision ${entries.map(({ rev }) => rev)}`
  )

const adding = (setting: Setting, label: string, p1: string | number | undefined): Operation => {
  const { scene, handle } = setting
  return {
    title: `add ${label}${p1 === undefined ? "" : ` on ${String(p1).slice(0, 6)}`}`,
    rights: { adds: [label] },
    refreshes: true,
    run: (call) =>
      Effect.map(handle.log.add(scene.texts.get(label), { p1 }), (entry) => confirmStored(scene, call, [entry])),
    mayFailWith: (tag, call) =>
      mayRefuse(scene, tag, call) ||
      (tag === "CensoredRevision" &&
        scene.model
          .during(call)
          .some(({ revisions }) => revisions.some((it) => it.label === label && it.isCensored))) ||
      (tag === "RevisionNotFound" && scene.model.during(call).some((state) => !find(state, String(p1))))
  }
}

const transacting = (setting: Setting, inner?: Handle): Operation => {
  const { scene, random, handle } = setting
  const labels = Array.from({ length: random.below(4) }, () => scene.texts.make(random))
  const body = Effect.fnUntraced(function* (transaction: Revlog.Transaction) {
    const entries: Array<Entry> = []
    for (const label of labels) {
      entries.push(yield* transaction.add(scene.texts.get(label)))
      yield* scene.world.delay(1)
    }
    if (inner) yield* inner.log.refresh()
    return entries
  })
  return {
    title: `transaction of [${labels.join(" ")}]${inner ? ` that refreshes ${inner.name}` : ""}`,
    rights: { adds: labels },
    refreshes: true,
    run: (call) => Effect.map(handle.log.transaction(body), (entries) => confirmStored(scene, call, entries)),
    mayFailWith: (tag, call) => mayLose(scene, tag, call) || (inner !== undefined && tag === "InvalidArgument")
  }
}

const isCopyOf = (source: State, target: State) =>
  source.revisions.length === target.revisions.length &&
  source.revisions.every(({ node, isCensored }, rev) => {
    const copy = target.revisions[rev]!
    return copy.node === node && (copy.isCensored || !isCensored)
  })

const copying =
  (rewrite: boolean, force: boolean) =>
  ({ scene, handleOn }: Setting): Operation => {
    const [source, target] = [handleOn("source.i"), handleOn("target.i")]
    const somePair = (call: Call, isSo: (source: State, target: State) => boolean) =>
      scene.model.during(call, "source.i").some((ours) => scene.model.during(call).some((theirs) => isSo(ours, theirs)))
    const diverges = (ours: State, theirs: State) =>
      theirs.revisions.some(({ node, isCensored }, rev) => {
        const original = ours.revisions[rev]
        return original?.node !== node || (!rewrite && isCensored && !original.isCensored)
      })
    return {
      title: `${force ? "forced " : ""}${rewrite ? "rewriting " : ""}copy from ${source.name}`,
      on: ["target.i", target],
      rights: { adds: "any", censors: "any", mends: force, ...(force && { cuts: "any" }) },
      refreshes: true,
      commitsAsItGoes: rewrite,
      run: (call) =>
        Effect.map(source.log.copy(target.log, { rewrite, force }), ({ bytes }) => {
          const rule = `a copy that wrote ${bytes > 0 ? "something" : "nothing"} did not leave the target equal to its source`
          demand(somePair(call, isCopyOf), rule)
        }),
      mayFailWith: (tag, call) =>
        (force
          ? mayLose(scene, tag, call)
          : mayRefuse(scene, tag, call) || (tag === "Diverged" && somePair(call, diverges))) ||
        mayRefuse(scene, tag, call, "source.i")
    }
  }

const erasing =
  (name: "strip" | "censor") =>
  (setting: Setting): Operation | undefined => {
    const { scene, handle } = setting
    const { node, label } = pickRevision(setting) ?? {}
    if (!node) return undefined
    const isErased = (state: State) => (name === "strip" ? !find(state, node) : find(state, node)?.isCensored)
    return {
      title: `${name} ${label}`,
      rights: name === "strip" ? { cuts: node } : { censors: node },
      refreshes: true,
      run: (call) =>
        Effect.map(handle.log[name](node), () =>
          demand(scene.model.during(call).some(isErased), `an acknowledged ${name} did not happen`)
        ),
      mayFailWith: (tag, call) => mayLose(scene, tag, call) || mayMiss(setting, tag, node)
    }
  }

/** Call it before asking. What it returns judges a text that was served. */
const expectTexts = ({ scene: { model, texts }, key, handle }: Setting) => {
  const erased = new Map(handle.erased)
  return (node: string, text: Uint8Array) => {
    const states = model.states[key]
    const revision = states.map((state) => find(state, node)).find(Boolean)
    demand(revision && Buffer.compare(text, texts.get(revision.label)) === 0, "a wrong text was served")
    const cameBack = states.slice(erased.get(node)).some((state) => find(state, node)?.isCensored === false)
    demand(cameBack, "a censored text was served", revision?.label)
  }
}

const checking = ({ scene }: Setting, title: string, run: Effect.Effect<number, { readonly _tag: string }>) => ({
  title,
  run: (call: Call) =>
    Effect.map(run, (length) =>
      demand(
        scene.model.during(call).some(({ revisions }) => revisions.length === length),
        `${title} did not look at the store as it is`
      )
    )
})

export const operations: Record<OperationName, (setting: Setting) => Operation | undefined> = {
  add: (setting) => {
    const { scene, random } = setting
    return adding(setting, scene.texts.make(random), random.chance(0.35) ? pickRevision(setting)?.node : undefined)
  },
  addAgain: (setting) => {
    const revision = pickRevision(setting)
    return revision && adding(setting, revision.label, revision.parent)
  },
  transaction: (setting) => transacting(setting),
  nestedTransaction: (setting) =>
    transacting(setting, setting.handleOn(setting.key === "source.i" ? "target.i" : "source.i")),
  copy: copying(false, false),
  rewrite: copying(true, false),
  forceCopy: copying(false, true),
  forceRewrite: copying(true, true),
  strip: erasing("strip"),
  censor: erasing("censor"),

  repair: (setting) => ({
    ...checking(
      setting,
      "repair",
      Effect.map(setting.handle.log.repair(), ({ length }) => length)
    ),
    rights: { mends: true },
    refreshes: true,
    mayFailWith: (tag, call) => tag === "Conflict" && setting.scene.model.during(call).length > 1
  }),

  refresh: ({ handle }) => ({
    title: "refresh",
    rights: {},
    refreshes: true,
    run: () => handle.log.refresh(),
    mayFailWith: () => false
  }),

  read: (setting) => {
    const { scene, key, handle } = setting
    const { node, label } = pickRevision(setting) ?? {}
    if (!node) return undefined
    const judge = expectTexts(setting)
    return {
      title: `read ${label}`,
      rights: {},
      refreshes: false,
      run: () => Effect.map(handle.log.read(node), (text) => judge(node, text)),
      mayFailWith: (tag) =>
        mayMiss(setting, tag, node) ||
        mayGoStale(scene, tag, key) ||
        (tag === "CensoredRevision" && scene.model.states[key].some((state) => find(state, node)?.isCensored))
    }
  },

  stream: (setting) => {
    const { scene, key, handle } = setting
    const seen: Array<Entry> = []
    let judge = expectTexts(setting)
    const consume = (revisions: Iterable<Revlog.Revision>) => {
      for (const { entry, text } of revisions) {
        seen.push(entry)
        if (!isCensored(entry)) judge(entry.node, text)
      }
      demand(
        scene.model.states[key].some((state) => holds(state, seen)),
        "a stream mixed two states"
      )
      return Effect.map(scene.world.delay(4), () => void (judge = expectTexts(setting)))
    }
    return {
      title: "stream",
      rights: {},
      refreshes: false,
      run: () => runForEachArray(handle.log.stream({ raw: true }), consume),
      mayFailWith: (tag) => mayGoStale(scene, tag, key)
    }
  },

  /** Opens a handle for one request, which starts from what earlier ones have left in the shared cache. */
  request: (setting) => {
    const { scene, random, key, handle } = setting
    const label = random.chance(0.4) ? scene.texts.make(random) : undefined
    const run = Effect.fnUntraced(function* (call: Call) {
      const log = yield* Effect.provideService(Revlog.open(key, scene.plan.options[key]), ByteStore, handle.store)
      const entries = yield* runCollect(log.entries())
      const isShown = ({ revisions }: State) =>
        revisions.length === entries.length &&
        entries.every((it) => it.node === revisions[it.rev]!.node && isCensored(it) === revisions[it.rev]!.isCensored)
      scene.audit()
      demand(scene.model.during(call).some(isShown), "a new handle does not show the store as it is")
      const judge = expectTexts({ ...setting, handle: { ...handle, erased: new Map() } })
      for (const { node } of entries.filter((it) => !isCensored(it))) judge(node, yield* log.read(node))
      if (label) confirmStored(scene, call, [yield* log.add(scene.texts.get(label))])
    }, Effect.scoped)
    return {
      title: `request${label ? ` that adds ${label}` : ""}`,
      rights: { adds: label ? [label] : [] },
      refreshes: false,
      hasOwnHandle: true,
      run,
      mayFailWith: (tag, call) =>
        mayGoStale(scene, tag, key) || (label !== undefined && adding(setting, label, undefined).mayFailWith(tag, call))
    }
  },

  verify: (setting) => {
    const { scene, key, handle } = setting
    const run = Effect.map(handle.log.verify(), ({ revisions, problems }) => {
      const wasTorn = scene.model.states[key].some(({ isTorn }) => isTorn)
      const reasons = problems.map(({ reason }) => reason).filter((reason) => !(wasTorn && reason === "TornIndex"))
      demand(reasons.length === 0, "verify found damage in a sound revlog", `${reasons}`)
      return revisions
    })
    return {
      ...checking(setting, "verify", run),
      rights: {},
      refreshes: false,
      mayFailWith: (tag) => mayGoStale(scene, tag, key)
    }
  }
}
