import * as Effect from "effect/Effect"
import { hasHints } from "../format/header.js"
import { firstFlaw } from "../index/flaws.js"
import { withReader } from "../read/withReader.js"
import { rawText } from "../read/texts.js"
import { CannotStore, type WriteError } from "../revlog/RevlogError.js"
import type { View } from "../storage/History.js"
import { Conflict } from "../store/StoreError.js"

const HINTED = "it has the delta-info or filelog-meta flag of Mercurial 7, which this library reads but does not write"

/** A crash can leave zeros in place of the last chunks, and no size shows that. */
const readLastText = (view: View): Effect.Effect<unknown, WriteError> =>
  Effect.catchTags(
    withReader(view, (reader) => rawText(reader, view.extent.revisions - 1)),
    { LimitExceeded: () => Effect.void, StaleSnapshot: ({ key }) => new Conflict({ key }) }
  )

/** Fails unless revisions can be added: damage may be somebody's last copy, and must not be built on. */
export const requireWritable = (view: View): Effect.Effect<void, WriteError> => {
  const { history, container, extent, damage } = view
  if (damage) return damage
  if (hasHints(container.header)) return new CannotStore({ key: container.key, detail: HINTED })
  if (history.flawless === extent.revisions) return Effect.void
  const flaw = firstFlaw(history.index, history.flawless, extent.revisions, container.docket !== undefined)
  if (flaw) return history.corrupt("index", flaw)
  return Effect.map(readLastText(view), () => void (history.flawless = extent.revisions))
}
