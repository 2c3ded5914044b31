import * as Effect from "effect/Effect"
import { lookUp, type RevisionId } from "../../kernel/read/lookup.js"
import { totalsOf } from "../../kernel/view/Container.js"
import { filesOf } from "../../kernel/view/derivedViews.js"
import { cutTo, intactLength, removal, tailsBeyond } from "../../kernel/write/cut.js"
import { RevlogNotFound, type WriteError } from "../../RevlogError.js"
import type { Repaired, RepairOptions } from "../api.js"
import { change, type Decision, type WriteContext } from "../change.js"
import { runKernel, writeErrors } from "../errors.js"
import type { HandleState } from "../HandleState.js"
import { RevlogCheck } from "../RevlogCheck.js"
import { saveTails } from "./backup.js"

export const strip = (state: HandleState, id: RevisionId): Effect.Effect<void, WriteError> => {
  const decide = ({ view }: WriteContext) =>
    runKernel(writeErrors, (): Decision<void> => {
      // A strip would also cut a damaged tail, which only `repair` backs up.
      if (view.damage) throw view.damage
      return { result: undefined, plan: cutTo(view, lookUp(view, id)) }
    })
  return Effect.asVoid(change(state, { retries: false, decide }))
}

export const remove = (state: HandleState): Effect.Effect<void, WriteError> => {
  const decide = ({ view }: WriteContext): Effect.Effect<Decision<void>, WriteError> =>
    // A data file may be all that is left.
    view.exists || view.damage
      ? Effect.succeed({ result: undefined, plan: removal(view) })
      : Effect.fail(new RevlogNotFound({ key: view.settings.key }))
  return Effect.asVoid(change(state, { retries: true, decide }))
}

const cutDamage = Effect.fnUntraced(function* ({ store }: HandleState, context: WriteContext) {
  const { view, snapshot } = context
  const length = intactLength(view, (yield* new RevlogCheck(context).run()).problems)
  if (length === view.totals.revisions && !view.damage) return { result: { length, saved: [] } }

  const { key, docket } = view.container
  const tails = tailsBeyond(view, totalsOf(view.container, view.index, length))
  // A docket is replaced and not cut, so all of it is saved.
  if (docket) tails.push({ file: key, start: 0, end: filesOf(view)[0]!.size })
  return { result: { length, saved: yield* saveTails(store, snapshot, tails) }, plan: cutTo(view, length) }
})

export const repair: (state: HandleState, options?: RepairOptions) => Effect.Effect<Repaired, WriteError> =
  Effect.fnUntraced(function* (state, options) {
    const { store, settings } = state
    const lock = store.lockControl && (yield* store.lockControl.find(settings.key))
    const broken = options?.breakLock ? lock : undefined
    const isFree = !store.lockControl || (yield* store.lockControl.free(settings.key, broken))
    const { result } = yield* change<Repaired>(state, {
      retries: false,
      reloadsUncached: true,
      decide: (context) => cutDamage(state, context)
    })
    return !lock ? result : !isFree ? { ...result, lock } : broken ? { ...result, brokenLock: broken } : result
  })
