import * as Effect from "effect/Effect"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { firstFlaw } from "../index/flaws.js"
import { lookUp } from "../read/lookup.js"
import { infoOf } from "../read/stats.js"
import { resolving } from "../read/suspense.js"
import { verifyView } from "../read/verify.js"
import type { Problem, Repaired, RevisionId } from "../revlog/api.js"
import type { WriteError } from "../revlog/RevlogError.js"
import { extentOf } from "../storage/Container.js"
import { cutEdits } from "../storage/edits.js"
import type { View } from "../storage/History.js"
import { loadView } from "../storage/load.js"
import { saveTails, tailsBeyond } from "./backup.js"
import type { Session } from "./Session.js"

/** Keeps the first `length` revisions of the session's view. Call it in a turn. */
export const cutTo = (session: Session, length: number): Effect.Effect<void, WriteError> => {
  const { view } = session
  return Effect.asVoid(session.rewrite(cutEdits(view, extentOf(view.container, view.history.index, length))))
}

export const strip = (session: Session, id: RevisionId): Effect.Effect<void, WriteError> =>
  session.inTurn(
    Effect.fnUntraced(function* () {
      yield* session.prepareWrite()
      // A damaged tail would go too, and only `repair` saves it.
      if (session.view.damage) return yield* session.view.damage
      yield* cutTo(session, yield* resolving(() => lookUp(session.view, id)))
    })
  )

/** The problems that mean a stored text is lost, as opposed to out of this handle's reach. */
const LOSSES: ReadonlyArray<Problem["reason"]> = ["BadChunk", "BadDelta", "HashMismatch", "BadSidedata"]

/** The revisions before the first flawed entry, less those at their end that cannot be read. */
const soundLength = Effect.fnUntraced(function* (view: View) {
  const { history, container, extent } = view
  const { problems } = yield* verifyView(view)
  const lost = new Set(
    problems.flatMap(({ reason, rev, affected }) => (LOSSES.includes(reason) ? [rev, ...affected] : []))
  )
  let length = firstFlaw(history.index, 0, extent.revisions, container.docket !== undefined)?.rev ?? extent.revisions
  // An external text with the wrong hash is the fault of its blob, and not of the revlog.
  while (lost.has(length - 1) && (history.index.flags(length - 1) & RevisionFlags.external) === 0) length--
  return length
})

export const repair = (session: Session): Effect.Effect<Repaired, WriteError> =>
  session.inTurn(
    Effect.fnUntraced(function* () {
      const view = yield* loadView(session.settings)
      yield* session.adopt(view)
      const length = yield* soundLength(view)
      if (length === view.extent.revisions && !view.damage) return { length, saved: [] }

      const { key, docket } = view.container
      const tails = tailsBeyond(view, extentOf(view.container, view.history.index, length))
      // A docket is replaced and not cut, so all of it is saved.
      if (docket) tails.push({ file: key, start: 0, end: infoOf(view).files[0]!.size })
      const saved = yield* saveTails(view, tails)
      yield* cutTo(session, length)
      return { length, saved }
    })
  )
