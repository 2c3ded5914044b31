import * as Effect from "effect/Effect"
import { RevisionFlags } from "../format/RevisionFlags.js"
import type { Copied, CopyOptions } from "../revlog/api.js"
import { Diverged, InvalidArgument, type WriteError } from "../revlog/RevlogError.js"
import { extentOf } from "../storage/Container.js"
import type { View } from "../storage/History.js"
import type { Session } from "../write/Session.js"
import { copyBytes } from "./copyBytes.js"
import { rewrite } from "./rewrite.js"

/** How many revisions from the start have the same nodes in both. */
const sharedLength = (source: View, target: View): number => {
  const limit = Math.min(source.extent.revisions, target.extent.revisions)
  const [ours, theirs] = [source.history.index, target.history.index]
  let rev = ours.sameEntries(theirs, limit)
  while (rev < limit && ours.hasNode(rev, theirs.nodeOf(rev))) rev++
  return rev
}

/** The first of `length` revisions whose text the target has erased and the source has not. */
const firstErased = (source: View, target: View, length: number): number => {
  let rev = 0
  while (rev < length && !(target.history.index.flags(rev) & ~source.history.index.flags(rev) & RevisionFlags.censored))
    rev++
  return rev
}

const firstRevisions = (view: View, length: number | undefined): View =>
  length === undefined || length >= view.extent.revisions
    ? view
    : { ...view, extent: extentOf(view.container, view.history.index, length) }

export const copy = (
  whole: View,
  session: Session,
  options: CopyOptions
): Effect.Effect<Copied, WriteError | Diverged> =>
  session.inTurn(
    Effect.fnUntraced(function* () {
      const { length, force } = options
      if (length !== undefined && !(Number.isInteger(length) && length >= 0)) {
        return yield* new InvalidArgument({
          key: whole.container.key,
          detail: `${length} is not a number of revisions`
        })
      }
      if (whole.damage && (length === undefined || length > whole.extent.revisions)) return yield* whole.damage
      yield* session.prepareWrite()
      const source = firstRevisions(whole, length)
      const target = session.view
      if (target.damage && (!force || options.rewrite)) return yield* target.damage

      const shared = sharedLength(source, target)
      // The source's own bytes would bring back what the target censored.
      const safe = options.rewrite ? shared : firstErased(source, target, shared)
      if (safe < target.extent.revisions && !force) return yield* new Diverged({ key: target.container.key, rev: safe })

      const bytes = yield* options.rewrite
        ? rewrite(source, session, shared, options)
        : copyBytes(source, session, options)
      return { added: source.extent.revisions - shared, removed: target.extent.revisions - shared, bytes }
    })
  )
