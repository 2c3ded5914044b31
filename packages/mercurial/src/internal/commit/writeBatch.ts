import { fromResult, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { Delta, type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { CorruptRepository, type WriteRepositoryError } from "../../RepositoryError.js"
import type { LoggedChangeset } from "../api.js"
import { manifestName, type RevlogName } from "../format/names.js"
import { Phase } from "../format/phases.js"
import { phaseRootsKey } from "../write/lists.js"
import { revlogOn } from "../write/SpooledRevlogs.js"
import { requireSoundEnd, requireWritable } from "../write/writable.js"
import { type AddRevisions, writeHistory } from "../write/writeHistory.js"
import type { Desk } from "../write/Writer.js"
import { draftChangeset, type DraftError } from "./buildChangeset.js"
import type { Proposal } from "./CommitRequest.js"
import { Draft } from "./PendingHistory.js"

/** One proposal's failure is its own. */
export type Outcomes = ReadonlyMap<Proposal, Result.Result<LoggedChangeset, DraftError>>

/** The proposals that are stored together. */
export interface Batch {
  /** Those that are still wanted. */
  readonly proposals: () => ReadonlyArray<Proposal>
  /** Keeps these from being withdrawn until the scope closes. Gives false if one has been. */
  readonly hold: (proposals: ReadonlyArray<Proposal>) => Effect.Effect<boolean, never, Scope.Scope>
}

/** By the phase roots: changesets that are known not to be public, which saves a walk of the graph for their children. */
const knownDrafts = new WeakMap<Uint8Array, ReadonlySet<Node>>()

const addTexts = Effect.fnUntraced(function* (desk: Desk, draft: Draft, name: RevlogName) {
  const [{ store, filelogs }, { log }] = [desk, yield* revlogOn(desk, name)]
  const wrong = (node: Node) =>
    new CorruptRepository({
      repository: store.repository,
      file: log.key,
      detail: `the text for ${node} has changed on its way`
    })
  let largest = 0
  yield* log.transaction(
    Effect.fnUntraced(function* (transaction) {
      for (const { node, p1, p2, link, text: given } of draft.revlogs.get(name)!.values()) {
        let text = given!
        if (name === manifestName) {
          const base = p1 === nullNode ? new Uint8Array() : yield* transaction.read(p1)
          text = yield* fromResult(Result.mapError(Delta.apply(base, text), () => wrong(node)))
        }
        if ((yield* transaction.add(text, { p1, p2, link })).node !== node) return yield* wrong(node)
        largest = Math.max(largest, text.length)
      }
    })
  )
  filelogs.weigh(name, yield* log.length, largest)
  return !(yield* log.info()).inline
})

const writeDraft = (desk: Desk, draft: Draft, spooled: Proposal["spooled"]) => {
  const { length } = draft.outlook
  const add = (name: RevlogName): AddRevisions =>
    [...draft.revlogs.get(name)!.values()].some(({ text }) => !text)
      ? spooled!.addTo(desk, name, length, () => length)
      : addTexts(desk, draft, name)
  const revlogs = new Map([...draft.revlogs.keys()].map((name) => [name, add(name)]))
  return writeHistory(desk, { revlogs, roots: draft.draftRoots.map((node) => [node, Phase.draft]) })
}

/** A proposal with a spool is alone in its batch. */
export const writeBatch = Effect.fnUntraced(function* (
  desk: Desk,
  batch: Batch
): Effect.fn.Return<Outcomes, WriteRepositoryError, Scope.Scope> {
  const { store, reader, files, filelogs } = desk
  const outlook = yield* reader.outlook
  yield* requireWritable(desk, outlook.marks)
  const { phaseRoots } = outlook.marks
  const requireSound = (name: RevlogName) =>
    Effect.flatMap(filelogs.open(name), ({ log }) => requireSoundEnd(store, log, outlook.length))

  for (;;) {
    const [proposals, draft] = [batch.proposals(), new Draft(desk, outlook, phaseRoots && knownDrafts.get(phaseRoots))]
    const outcomes = new Map<Proposal, Result.Result<LoggedChangeset, DraftError>>()
    for (const proposal of proposals)
      outcomes.set(proposal, yield* resultOf(draftChangeset(draft, proposal, requireSound)))
    if (draft.changesets.size === 0) return outcomes
    if (!(yield* batch.hold(proposals))) continue

    yield* writeDraft(desk, draft, proposals[0]!.spooled)
    const roots = files.lastSeen(store.bytes, phaseRootsKey(store))?.bytes
    if (roots) knownDrafts.set(roots, new Set(draft.changesets.keys()))
    return outcomes
  }
})
