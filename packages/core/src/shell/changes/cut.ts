import * as Effect from "effect/Effect"
import { lookUp, type RevisionId } from "../../kernel/read/lookup.js"
import { extentOf } from "../../kernel/view/Container.js"
import { filesOf } from "../../kernel/view/filesOf.js"
import { cutTo, removal, soundLength, tailsBeyond } from "../../kernel/write/cut.js"
import { RevlogNotFound, type WriteError } from "../../RevlogError.js"
import type { Repaired, RepairOptions } from "../api.js"
import { type Basis, change, type Decision } from "../change.js"
import { settle, writeErrors } from "../errors.js"
import type { HandleState } from "../HandleState.js"
import { verifyView } from "../verify.js"
import { saveTails } from "./backup.js"

export const strip = (state: HandleState, id: RevisionId): Effect.Effect<void, WriteError> => {
  const decide = ({ view }: Basis) =>
    settle(writeErrors, (): Decision<void> => {
      // A damaged tail would go too, and only `repair` saves it.
      if (view.damage) throw view.damage
      return { result: undefined, step: cutTo(view, lookUp(view, id)) }
    })
  return Effect.asVoid(change(state, { retries: false, decide }))
}

export const remove = (state: HandleState): Effect.Effect<void, WriteError> => {
  const decide = ({ view }: Basis): Effect.Effect<Decision<void>, WriteError> =>
    // A data file may be all that is left.
    view.exists || view.damage
      ? Effect.succeed({ result: undefined, step: removal(view) })
      : Effect.fail(new RevlogNotFound({ key: view.settings.key }))
  return Effect.asVoid(change(state, { retries: true, decide }))
}

const cutDamage = Effect.fnUntraced(function* ({ store }: HandleState, basis: Basis) {
  const { view, snapshot } = basis
  const length = soundLength(view, (yield* verifyView(basis)).problems)
  if (length === view.extent.revisions && !view.damage) return { result: { length, saved: [] } }

  const { key, docket } = view.container
  const tails = tailsBeyond(view, extentOf(view.container, view.index, length))
  // A docket is replaced and not cut, so all of it is saved.
  if (docket) tails.push({ file: key, start: 0, end: filesOf(view)[0]!.size })
  return { result: { length, saved: yield* saveTails(store, snapshot, tails) }, step: cutTo(view, length) }
})

export const repair: (state: HandleState, options?: RepairOptions) => Effect.Effect<Repaired, WriteError> =
  Effect.fnUntraced(function* (state, options) {
    const { store, settings } = state
    const lock = store.lockControl && (yield* store.lockControl.find(settings.key))
    const broken = options?.breakLock ? lock : undefined
    const isFree = !store.lockControl || (yield* store.lockControl.free(settings.key, broken))
    const { result } = yield* change<Repaired>(state, {
      retries: false,
      distrustsMemory: true,
      decide: (basis) => cutDamage(state, basis)
    })
    return !lock ? result : !isFree ? { ...result, lock } : broken ? { ...result, brokenLock: broken } : result
  })
