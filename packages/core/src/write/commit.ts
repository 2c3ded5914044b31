import * as Effect from "effect/Effect"
import { perPart } from "../format/docket.js"
import { HeaderFlags } from "../format/formats.js"
import { isInline } from "../format/header.js"
import type { WriteError } from "../revlog/RevlogError.js"
import { type Container, emptyExtent, makeContainer, sizesOf } from "../storage/Container.js"
import { encodeIndex, trimEdits, writeEdits } from "../storage/edits.js"
import type { Edit } from "../store/Edit.js"
import { commitEdits, openSnapshot } from "../store/instrument.js"
import { Conflict } from "../store/StoreError.js"
import { saveTails, tailsBeyond } from "./backup.js"
import { Draft } from "./Draft.js"
import { requireWritable } from "./requireWritable.js"
import type { Session } from "./Session.js"

/** An inline revlog is split when its chunks reach this size. */
const MAX_INLINE_DATA = 128 * 1024

const plan = (draft: Draft): { readonly container: Container; readonly edits: Array<Edit> } => {
  const { base, history, extent } = draft
  const { header } = base.container
  const splits = isInline(header) && extent.data >= MAX_INLINE_DATA
  const container = splits
    ? makeContainer(history.settings, { ...header, flags: header.flags & ~HeaderFlags.inline })
    : base.container
  const from = splits ? emptyExtent : base.extent
  const data = history.resident.subarray()
  const content = {
    index: encodeIndex(container, history.index, data, from, extent),
    data,
    sidedata: draft.sidedata.subarray()
  }
  const how = from.revisions < base.extent.revisions ? "replace" : "append"
  return { container, edits: [...trimEdits(base, base.extent), ...writeEdits(how, container, content, extent)] }
}

/** An add that found its node already there is acknowledged too, so that node must not have been stripped since. */
const confirm = Effect.fnUntraced(function* ({ base, history }: Draft) {
  const { store, key } = history.settings
  const { generation } = yield* openSnapshot(store, key)
  if (generation !== base.snapshot.generation) return yield* new Conflict({ key })
})

/** Returns the bytes written. */
const commit = Effect.fnUntraced(function* (session: Session, draft: Draft) {
  const { base, history, extent } = draft
  if (extent === base.extent) return draft.reliesOnBase ? yield* Effect.as(confirm(draft), 0) : 0
  // Past a docket's sizes lies what Mercurial left of a transaction. It would write over that, but we lose nothing.
  const leftovers = tailsBeyond(base, base.extent)
  if (leftovers.length > 0) yield* saveTails(base, leftovers)

  const { container, edits } = plan(draft)
  return yield* Effect.uninterruptibleMask((restore) =>
    Effect.map(restore(commitEdits(history.settings.store, base.snapshot, edits)), ({ snapshot, bytes }) => {
      const sizes = sizesOf(container, extent)
      const found = perPart((part) => (container.files[part] === undefined ? undefined : sizes[part]))
      history.settle({ snapshot, container, extent })
      history.flawless = extent.revisions
      session.view = { history, snapshot, container, extent, exists: true, found, damage: undefined }
      return bytes
    })
  )
})

/** Commits what `fill` adds to a draft, or takes it all back. Call it in a turn. */
export const withDraft = <A, E, R>(
  session: Session,
  fill: (draft: Draft) => Effect.Effect<A, E, R>,
  wholeLines?: boolean
): Effect.Effect<{ readonly result: A; readonly bytes: number }, E | WriteError, R> =>
  Effect.suspend(() => {
    const base = session.view
    const draft = new Draft(base, wholeLines)
    return requireWritable(base).pipe(
      Effect.flatMap(() => fill(draft)),
      Effect.flatMap((result) => Effect.map(commit(session, draft), (bytes) => ({ result, bytes }))),
      Effect.onError(() => Effect.sync(() => session.view === base && base.history.takeBack(base.extent)))
    )
  })
