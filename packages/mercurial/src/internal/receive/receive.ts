/** Takes history in: checks it all and spools it, with no lock held, and then stores it in one transaction. */
import { fromResult, provideScope } from "#effect"
import * as Result from "#effect/Result"
import type { Node } from "@revlog/core"
import { once } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type ReceiveError, RepositoryChanged } from "../../RepositoryError.js"
import { isBranchHead } from "../history/branches.js"
import type { Reader, Reading } from "../history/Reader.js"
import { isShared, type VisibleGraph, visibleGraphOf } from "../history/Visibility.js"
import { graphBehind } from "../send/offer.js"
import type { Intake, Received, ReceiveOptions, StreamingIntake, Terms } from "../transferApi.js"
import { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import { requireCommittable, requireWritable } from "../write/writable.js"
import { writeHistory } from "../write/writeHistory.js"
import type { Writer, WriterHandles } from "../write/Writer.js"
import { ChangegroupValidator } from "./ChangegroupValidator.js"
import { incomingOf } from "./incoming.js"
import { LocalRevisions } from "./LocalRevisions.js"
import { type Checked, plan } from "./plan.js"

const requireBranchHeads = Effect.fnUntraced(function* (
  reader: Reader,
  visible: VisibleGraph,
  nodes: ReadonlyArray<Node>
) {
  const isVisible = (rev: number): boolean => isShared(visible, rev)
  for (const node of new Set(nodes)) {
    const rev = visible.graph.revOf(node)
    if (rev !== undefined && isVisible(rev) && (yield* isBranchHead(reader, visible.graph, isVisible, rev))) continue
    const detail = `changeset ${node.slice(0, 12)} is no longer a head`
    return yield* new RepositoryChanged({ repository: reader.layout.repository, detail })
  }
})

const store = Effect.fnUntraced(function* (
  handles: WriterHandles,
  checked: Checked,
  spooled: SpooledRevlogs | undefined,
  onProgress: ReceiveOptions["onProgress"]
): Effect.fn.Return<Received, ReceiveError> {
  const visible = yield* Effect.flatMap(handles.reader.visibility, visibleGraphOf)
  const planned = yield* fromResult(plan(checked, visible))
  const { result, changesAnything, revlogs: names, revAt, roots, droppedRoots, markers } = planned
  if (!changesAnything) return result
  yield* requireBranchHeads(handles.reader, visible, checked.terms.expected?.branchHeads ?? [])
  yield* requireWritable(handles, visible.refs)
  const linkOf = (link: number): number => revAt(link - checked.local.visible.graph.length)
  const revlogs = new Map(names.map((name) => [name, spooled!.addTo(handles, name, visible.graph.length, linkOf)]))
  yield* writeHistory(handles, { revlogs, roots, droppedRoots, markers, bookmarks: result.bookmarks }, onProgress)
  return result
})

export const receive = <E, R, E2>(
  reader: Reader,
  latest: Reading<VisibleGraph>,
  writer: Writer,
  body: (intake: StreamingIntake) => Effect.Effect<Terms, E, R>,
  { isFromOutside = false, since, beforeBatch, beforeStore, onProgress }: ReceiveOptions<E2> = {}
): Effect.Effect<Received, E | E2 | ReceiveError, R> => {
  const work = Effect.fnUntraced(function* (scope: Scope.Scope) {
    const { repository } = reader.layout
    yield* requireCommittable(reader.layout)
    const visible = graphBehind(reader, since) ?? (yield* latest)
    let spooled: SpooledRevlogs | undefined
    const makeSpool = Effect.map(provideScope(SpooledRevlogs.make(reader.layout), scope), (it) => (spooled = it))
    const local = new LocalRevisions(reader, visible, isFromOutside, once(makeSpool))
    const validator = new ChangegroupValidator(reader.layout, local, beforeBatch)
    const add: Intake = (group, revisions) => validator.add(group, revisions)
    const streamed: StreamingIntake["streamed"] = (group, revision) => validator.addStreamed(group, revision)
    const terms = yield* body(Object.assign(add, { streamed }))
    yield* validator.finish()

    const checked = { layout: reader.layout, changegroup: validator.changegroup, local, terms }
    // If there was nothing to do when the graph was read, no transaction is needed, and so no write permission.
    const mayBeIdle = validator.changegroup.changesets.length === 0
    const early = mayBeIdle || beforeStore ? plan(checked, visible) : undefined
    const planned = early && Result.getOrUndefined(early)
    if (planned && !planned.changesAnything) return planned.result
    if (beforeStore) yield* beforeStore(yield* incomingOf(checked, yield* fromResult(early!)))

    const movesBookmarks = Boolean(terms.bookmarks?.size) || terms.bookmarkRule === "mirror"
    const write = writer.write((handles) => store(handles, checked, spooled, onProgress), {
      movesBookmarks,
      spool: spooled?.spool
    })
    return yield* Effect.catchTag(writer.exclusively(write), "Conflict", () =>
      Effect.fail(new RepositoryChanged({ repository, detail: "what the new revisions build on has been rewritten" }))
    )
  })
  // The body may need the caller's own scope.
  return Effect.scopedWith(work)
}
