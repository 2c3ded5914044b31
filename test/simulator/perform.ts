/** Runs one operation, and judges what holds after every kind of them. */
import { runCollect } from "#effect"
import { defectsOf, failuresOf, forkChild } from "#effect/testing"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import { type Call, demand, describeState, Violation } from "./Model.js"
import { holds, isCensored, type Operation, type Setting } from "./operations.js"
import type { Handle, Scene } from "./Scene.js"

const outcomeOf = (exit: Exit.Exit<unknown, { readonly _tag: string }>): string => {
  if (Exit.isSuccess(exit)) return "success"
  for (const defect of defectsOf(exit.cause)) {
    throw defect instanceof Violation ? defect : new Violation("a call died", Cause.pretty(exit.cause))
  }
  return failuresOf(exit.cause)[0]?._tag ?? "interrupted"
}

/** A handle always shows a state that was committed. After a call that had to reach the store, it is a recent one. */
const checkHandle = Effect.fnUntraced(function* (scene: Scene, handle: Handle, call: Call, isRecent: boolean) {
  const { model, failures } = scene
  const entries = yield* runCollect(handle.log.entries())
  scene.audit()
  const states = model.states[call.key]
  const shown = states.findLastIndex(
    (state) =>
      state.revisions.length === entries.length &&
      holds(state, entries) &&
      entries.every((entry) => isCensored(entry) === state.revisions[entry.rev]!.isCensored)
  )
  demand(shown >= 0, "a handle shows a state that was never committed", handle.name)
  const earliest = call.since[call.key] + Math.min(call.commits, 1)
  const mustBeRecent = isRecent && scene.failures === failures
  demand(
    !mustBeRecent || shown >= earliest,
    "a handle is behind the store",
    `it shows ${describeState(states[shown]!)}`
  )
  const knownSince = states.findIndex(
    (state, i) => i >= (mustBeRecent ? earliest : 0) && describeState(state) === describeState(states[shown]!)
  )
  for (const { node } of entries.filter(isCensored)) handle.erased.set(node, knownSince)
})

export const perform = Effect.fnUntraced(function* (setting: Setting, operation: Operation, patience?: number) {
  const { scene } = setting
  const { model, world, failures } = scene
  const [key, handle] = operation.on ?? [setting.key, setting.handle]
  const title = `${handle.name}: ${operation.title}`
  scene.note(title)
  const call = model.begin(key, operation.rights)

  const fiber = yield* forkChild(Effect.suspend(() => operation.run(call)))
  const timer = patience === undefined ? undefined : world.after(patience, () => world.fork(Fiber.interrupt(fiber)))
  const exit = yield* Fiber.await(fiber)
  if (timer) world.cancel(timer)
  scene.audit()
  model.end(call)

  const outcome = outcomeOf(exit)
  scene.note(`${title} -> ${outcome}`)
  const isInDoubt = outcome === "interrupted" || outcome === "OutcomeUnknown"
  if (isInDoubt && scene.backend.bucket?.isHoldingWrites()) model.linger(call)
  const wasCaused =
    outcome === "interrupted"
      ? patience !== undefined
      : ["OutcomeUnknown", "StoreFailure", "EraseIncomplete"].includes(outcome) && scene.failures > failures
  demand(outcome === "success" || wasCaused || operation.mayFailWith(outcome, call), `${outcome} for no reason`, title)
  if (!operation.commitsAsItGoes) {
    demand(call.commits <= 1, "one call was stored twice, or in parts", title)
    // `EraseIncomplete` says that the commit has landed, and that old bytes are left.
    const mayHaveLanded = outcome === "success" || outcome === "EraseIncomplete" || isInDoubt
    demand(call.commits === 0 || mayHaveLanded, "a call that failed was stored", title)
  }
  const hasReachedStore = operation.refreshes && (outcome === "success" || outcome === "Conflict")
  if (!operation.hasOwnHandle) yield* checkHandle(scene, handle, call, hasReachedStore || call.commits > 0)
})
