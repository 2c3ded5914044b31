import { fromResult, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { Delta, type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { CorruptRepository, type WriteRepositoryError } from "../../RepositoryError.js"
import type { LoggedChangeset } from "../api.js"
import { manifestName, type RevlogName } from "../format/names.js"
import { Phase } from "../format/phases.js"
import { revlogOn } from "../write/SpooledRevlogs.js"
import { requireSoundEnd, requireWritable } from "../write/writable.js"
import { type AddRevisions, writeHistory } from "../write/writeHistory.js"
import type { WriterHandles } from "../write/Writer.js"
import { buildChangeset, type BuildError } from "./buildChangeset.js"
import type { CommitRequest } from "./CommitRequest.js"
import { PendingHistory } from "./PendingHistory.js"

/** One request's failure is its own. */
export type Outcomes = ReadonlyMap<CommitRequest, Result.Result<LoggedChangeset, BuildError>>

/** The requests that are stored together. */
export interface Batch {
  /** Those that are still wanted. */
  readonly requests: () => ReadonlyArray<CommitRequest>
  /** Keeps these from being withdrawn until the scope closes. Gives false if one has been. */
  readonly hold: (requests: ReadonlyArray<CommitRequest>) => Effect.Effect<boolean, never, Scope.Scope>
}

const addTexts = Effect.fnUntraced(function* (handles: WriterHandles, pending: PendingHistory, name: RevlogName) {
  const [{ layout, filelogs }, { log }] = [handles, yield* revlogOn(handles, name)]
  const wrong = (node: Node) =>
    new CorruptRepository({
      repository: layout.repository,
      file: log.key,
      detail: `the text for ${node} has changed on its way`
    })
  let largest = 0
  yield* log.transaction(
    Effect.fnUntraced(function* (transaction) {
      for (const { node, p1, p2, link, text: given } of pending.revlogs.get(name)!.values()) {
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

const writePending = (handles: WriterHandles, pending: PendingHistory, spooled: CommitRequest["spooled"]) => {
  const { length } = pending.visibility.graph
  const add = (name: RevlogName): AddRevisions =>
    [...pending.revlogs.get(name)!.values()].some(({ text }) => !text)
      ? spooled!.addTo(handles, name, length, () => length)
      : addTexts(handles, pending, name)
  const revlogs = new Map([...pending.revlogs.keys()].map((name) => [name, add(name)]))
  return writeHistory(handles, { revlogs, roots: pending.draftRoots.map((node) => [node, Phase.draft]) })
}

/** A request with a spool is alone in its batch. */
export const writeBatch = Effect.fnUntraced(function* (
  handles: WriterHandles,
  batch: Batch
): Effect.fn.Return<Outcomes, WriteRepositoryError, Scope.Scope> {
  const { layout, reader, filelogs } = handles
  const visibility = yield* reader.visibility
  yield* requireWritable(handles, visibility.refs)
  const requireSound = (name: RevlogName) =>
    Effect.flatMap(filelogs.open(name), ({ log }) => requireSoundEnd(layout, log, visibility.graph.length))

  for (;;) {
    const [requests, pending] = [batch.requests(), new PendingHistory(handles, visibility)]
    const outcomes = new Map<CommitRequest, Result.Result<LoggedChangeset, BuildError>>()
    for (const request of requests)
      outcomes.set(request, yield* resultOf(buildChangeset(pending, request, requireSound)))
    if (pending.changesets.size === 0) return outcomes
    if (!(yield* batch.hold(requests))) continue

    yield* writePending(handles, pending, requests[0]!.spooled)
    return outcomes
  }
})
