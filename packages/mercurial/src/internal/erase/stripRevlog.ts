/** Takes revisions out of the middle of a revlog: cuts it at the first of them, and adds the others again. */
import { Edit, type Entry, nullNode, RevisionFlags, type Revlog, type WriteError } from "@revlog/core"
import { oneHunk } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"

/** The new link of each revision, or -1 for one that goes. A revision that stays keeps its ancestors. */
export const newLinks = (entries: ReadonlyArray<Entry>, linkOf: (entry: Entry) => number): Array<number> => {
  const links = entries.map(linkOf)
  for (const { rev, p1, p2 } of entries.toReversed())
    for (const parent of [p1, p2]) if (parent >= 0 && links[parent]! < 0) links[parent] = links[rev]!
  return links
}

const isStandIn = (entry: Entry | undefined): boolean =>
  !!entry && (entry.flags & (RevisionFlags.censored | RevisionFlags.external)) !== 0

type AddAgain = (transaction: Revlog.Transaction) => Effect.Effect<unknown, WriteError>

/** Reads a revision in the shortest form that needs none of those that go. */
const save = Effect.fnUntraced(function* (
  log: Revlog.Revlog,
  entries: ReadonlyArray<Entry>,
  links: ReadonlyArray<number>,
  { entry, base, delta }: Revlog.StoredDelta
): Effect.fn.Return<AddAgain, WriteError> {
  const nodeOf = (rev: number) => entries[rev]?.node ?? nullNode
  const { rev, node, flags } = entry
  const place = { p1: nodeOf(entry.p1), p2: nodeOf(entry.p2), link: links[rev]! }
  if (flags & RevisionFlags.external) {
    const [text, pointer] = [yield* log.read(rev), yield* log.read(rev, { raw: true })]
    return (transaction) => transaction.add(text, { ...place, pointer })
  }
  const isCensored = (flags & RevisionFlags.censored) !== 0
  if (isCensored || isStandIn(entries[base]) || (links[base]! < 0 && isStandIn(entries[entry.p1])))
    [base, delta] = [-1, oneHunk(0, 0, yield* log.read(rev, { raw: isCensored }))]
  else if (links[base]! < 0) [base, delta] = [entry.p1, yield* log.delta(entry.p1, rev)]
  return (transaction) => transaction.addDeltas([{ ...place, node, base: nodeOf(base), delta, isCensored }])
})

/** Cuts the revlog, or removes it if nothing stays, and gives the step that adds the rest again. */
export const cutRevlog = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  log: Revlog.Revlog,
  entries: ReadonlyArray<Entry>,
  links: ReadonlyArray<number>
): Effect.fn.Return<Effect.Effect<unknown, WriteError>, WriteError> {
  const cut = entries.findIndex(({ rev, link }) => links[rev] !== link)
  if (cut < 0) return Effect.void
  if (links.every((link) => link < 0)) {
    const edits = (yield* log.info()).files.map(({ file }) => Edit.remove(file))
    yield* layout.store.commit(yield* layout.store.open(log.key), edits)
    return Effect.void
  }
  const kept = yield* log.storedDeltas([...entries.keys()].slice(cut).filter((rev) => links[rev]! >= 0))
  const steps = yield* Effect.forEach(kept, (stored) => save(log, entries, links, stored))
  yield* log.strip(cut)
  return log.transaction((transaction) => Effect.forEach(steps, (step) => step(transaction), { discard: true }))
})
