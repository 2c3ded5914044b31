import { resultOf } from "#effect"
import type * as Result from "#effect/Result"
import type { Node } from "@revlog/core"
import { loadedOf, type LoadedRevlog } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { CorruptRepository, type WriteRepositoryError } from "../../RepositoryError.js"
import type { Committed } from "../api.js"
import { isFilelog, manifestName, type RevlogName } from "../format/names.js"
import { Phase } from "../format/phases.js"
import { rememberRoot } from "../history/manifests.js"
import { forEachPlain } from "../write/plainWork.js"
import { requireWritable } from "../write/writable.js"
import { type AddRevisions, writeHistory } from "../write/writeHistory.js"
import type { WriterHandles } from "../write/Writer.js"
import { buildChangeset, type BuildError } from "./buildChangeset.js"
import type { CommitRequest } from "./CommitRequest.js"
import { type LinkedRevision, PendingHistory } from "./PendingHistory.js"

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

/** Adds the revisions of a revlog that are left. It may run again, and then goes on where it was. */
const addRevisions = (
  handles: WriterHandles,
  pending: PendingHistory,
  name: RevlogName,
  revlog: LoadedRevlog,
  left: Array<LinkedRevision>
): void => {
  for (let next; (next = left.at(-1)); left.pop()) {
    const { node, text, p1, p2, link } = next
    // The manifest's delta is ours, and the text that it makes has just been hashed. A file's text is the caller's.
    const made = name === manifestName ? pending.lastManifestText(node) : undefined
    const added =
      name === manifestName
        ? revlog.addDelta({ node, p1, p2, link, base: p1, delta: text! }, made)
        : revlog.add(node, text!, { p1, p2, link })
    if (added.node !== node) throw changedOnItsWay(handles, revlog.key, node)
    if (made) rememberRoot(handles.reader, { node, rev: added.rev, text: made })
  }
}

const writePending = Effect.fnUntraced(function* (
  handles: WriterHandles,
  pending: PendingHistory,
  spooled: CommitRequest["spooled"]
) {
  const { length } = pending.visibility.graph
  const revlogs = new Map<RevlogName, AddRevisions>()
  const loaded = new Map<RevlogName, LoadedRevlog>()
  const inMemory: Array<RevlogName> = []
  for (const [name, revisions] of pending.revlogs)
    if (!isFilelog(name))
      loaded.set(name, yield* loadedOf(name === manifestName ? handles.manifest : handles.changelog))
    else if ([...revisions.values()].every(({ text }) => text)) inMemory.push(name)
    else
      revlogs.set(
        name,
        spooled!.addTo(handles, name, length, () => length)
      )
  for (const [at, revlog] of (yield* handles.filelogs.load(inMemory)).entries()) loaded.set(inMemory[at]!, revlog)
  const work = Array.from(loaded, ([name, revlog]) => ({
    name,
    revlog,
    left: [...pending.revlogs.get(name)!.values()].reverse()
  }))
  yield* forEachPlain(work, ({ name, revlog, left }) => {
    addRevisions(handles, pending, name, revlog, left)
    revlogs.set(
      name,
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
