import { fromResult, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { Delta, type Node, nullNode, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { CorruptRepository, type WriteRepositoryError } from "../../RepositoryError.js"
import type { Committed } from "../api.js"
import { isFilelog, manifestName, type RevlogName } from "../format/names.js"
import { Phase } from "../format/phases.js"
import { forEachPlain } from "../write/plainWork.js"
import { requireWritable } from "../write/writable.js"
import { type AddRevisions, writeHistory } from "../write/writeHistory.js"
import type { WriterHandles } from "../write/Writer.js"
import { buildChangeset, type BuildError } from "./buildChangeset.js"
import type { CommitRequest } from "./CommitRequest.js"
import { PendingHistory } from "./PendingHistory.js"

/** The outcome of each request. One that is refused does not fail the others. */
export type Outcomes = ReadonlyMap<CommitRequest, Result.Result<Committed, BuildError>>

/** The requests that are stored together. */
export interface Batch {
  /** The requests that have not been withdrawn. */
  readonly requests: () => ReadonlyArray<CommitRequest>
  /** Keeps these from being withdrawn until the scope closes. Gives false if one has been. */
  readonly hold: (requests: ReadonlyArray<CommitRequest>) => Effect.Effect<boolean, never, Scope.Scope>
}

const changedOnItsWay = ({ layout }: WriterHandles, file: string, node: Node): CorruptRepository =>
  new CorruptRepository({ repository: layout.repository, file, detail: `the text for ${node} has changed on its way` })

/** For the changelog and the manifest, whose handles the writer also reads through. */
const addToHandle = (handles: WriterHandles, pending: PendingHistory, name: RevlogName): AddRevisions => {
  const log = name === manifestName ? handles.manifest : handles.changelog
  const add = Effect.fnUntraced(function* (transaction: Revlog.Transaction) {
    for (const { node, p1, p2, link, text: given } of pending.revlogs.get(name)!.values()) {
      const wrong = () => changedOnItsWay(handles, log.key, node)
      let text = given!
      if (name === manifestName) {
        const base = p1 === nullNode ? new Uint8Array() : yield* transaction.read(p1)
        text = yield* fromResult(Result.mapError(Delta.apply(base, text), wrong))
      }
      if ((yield* transaction.add(text, { p1, p2, link })).node !== node) return yield* wrong()
    }
    return false
  })
  return log.transaction(add)
}

const writePending = Effect.fnUntraced(function* (
  handles: WriterHandles,
  pending: PendingHistory,
  spooled: CommitRequest["spooled"]
) {
  const { length } = pending.visibility.graph
  const revlogs = new Map<RevlogName, AddRevisions>()
  const inMemory: Array<RevlogName> = []
  for (const [name, revisions] of pending.revlogs)
    if (!isFilelog(name)) revlogs.set(name, addToHandle(handles, pending, name))
    else if ([...revisions.values()].every(({ text }) => text)) inMemory.push(name)
    else
      revlogs.set(
        name,
        spooled!.addTo(handles, name, length, () => length)
      )

  const loaded = yield* handles.filelogs.load(inMemory)
  const left = inMemory.map((name) => [...pending.revlogs.get(name)!.values()].reverse())
  yield* forEachPlain([...inMemory.keys()], (at) => {
    const revlog = loaded[at]!
    for (let next; (next = left[at]!.at(-1)); left[at]!.pop()) {
      const { node, text, p1, p2, link } = next
      if (revlog.add(node, text!, { p1, p2, link }).node !== node) throw changedOnItsWay(handles, revlog.key, node)
    }
    revlogs.set(
      inMemory[at]!,
      Effect.map(revlog.commit(), () => !revlog.isInline)
    )
  })
  yield* writeHistory(handles, { revlogs, roots: pending.draftRoots.map((node) => [node, Phase.draft]) })
})

/** A request with a spool is alone in its batch. */
export const writeBatch = Effect.fnUntraced(function* (
  handles: WriterHandles,
  batch: Batch
): Effect.fn.Return<Outcomes, WriteRepositoryError, Scope.Scope> {
  const { reader, filelogs } = handles
  const visibility = yield* reader.visibility
  yield* requireWritable(handles, visibility.refs)
  for (;;) {
    const [requests, pending] = [batch.requests(), new PendingHistory(reader, filelogs, visibility)]
    const outcomes = new Map<CommitRequest, Result.Result<Committed, BuildError>>()
    for (const request of requests) outcomes.set(request, yield* resultOf(buildChangeset(pending, request)))
    if (pending.changesets.size === 0) return outcomes
    if (!(yield* batch.hold(requests))) continue

    yield* writePending(handles, pending, requests[0]!.spooled)
    return outcomes
  }
})
