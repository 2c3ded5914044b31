import type { Revlog, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { parseNames } from "../marks/bookmarks.js"
import { linesOf } from "../marks/lines.js"
import { parseMarkers } from "../marks/markers.js"
import type { Marks } from "../marks/Marks.js"
import { parseRoots, Phase, phasesOf } from "../marks/phases.js"
import { readFile } from "../store/plainFiles.js"
import { entriesOf } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import { workingParents } from "../store/workingCopy.js"

/** The changesets that stay in sight even if they are obsolete. */
const pinnedNodes = Effect.fnUntraced(function* ({ home }: Store, { bookmarks }: Marks) {
  const names = [bookmarks, yield* readFile(home.bytes, `${home.folder}localtags`)]
  return new Set([
    ...names.flatMap((file) => [...parseNames(linesOf(file)).values()]),
    ...(yield* workingParents(home))
  ])
})

/** The last changeset that is not hidden, as shelved and obsolete ones are; -1 if there is none. */
export const findTip: (store: Store, changelog: Revlog.Revlog, marks: Marks) => Effect.Effect<number, StoreError> =
  Effect.fnUntraced(function* (store: Store, changelog: Revlog.Revlog, marks: Marks) {
    const length = yield* changelog.length
    const roots = parseRoots(linesOf(marks.phaseRoots))
    const obsolete = new Set(parseMarkers(marks.markers).markers.map(({ predecessor }) => predecessor))
    if (obsolete.size === 0 && [...roots.values()].every((phase) => phase < Phase.archived)) return length - 1

    const revOf = (node: string) =>
      Effect.match(changelog.entry(node), { onSuccess: ({ rev }) => rev, onFailure: () => length })
    const start = (yield* Effect.forEach(roots.keys(), revOf)).reduce((first, rev) => Math.min(first, rev), length)
    const entries = yield* entriesOf(changelog, { start })
    const phaseOf = phasesOf(roots, entries)
    const pinned = yield* pinnedNodes(store, marks)
    // A descendant in sight would keep a changeset in sight too, but all that come after these are hidden.
    const last = entries.findLast(({ rev, node }) => {
      const phase = phaseOf(rev)
      return phase === Phase.public || pinned.has(node) || (phase < Phase.archived && !obsolete.has(node))
    })
    return last?.rev ?? start - 1
  })
