/**
 * Which manifests and file revisions go with some changesets. Links do not say, since a revision links only to the first
 * changeset that had it. But each line of a manifest that is sent is in a delta that is sent, or the receiver has it.
 */
import { type Entry, type Node, nullNode, type Revlog, StaleSnapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { findManifest } from "../history/changesets.js"
import type { Graph } from "../history/Graph.js"
import { listFiles } from "../history/manifests.js"
import { openReferenced, type Reader, sound } from "../history/Reader.js"
import { CorruptRepository } from "../RepositoryError.js"
import { changelogName, filelogName, manifestName } from "../store/names.js"
import { entriesOf } from "../store/revlogs.js"
import { together } from "../store/Store.js"
import { type Binary, byteOrder, detached, toBytes } from "../texts/binary.js"
import { splitChangeset } from "../texts/Changeset.js"
import { linesIn } from "../texts/manifestDelta.js"
import type { Group, RevisionDelta } from "../transferApi.js"
import { batchesOf, deltasOf, type Outgoing, type SendError } from "./deltas.js"

export interface Sending<E, R> {
  readonly reader: Reader
  readonly graph: Graph
  /** The changesets, in ascending order. */
  readonly revs: ReadonlyArray<number>
  readonly isCommon: Uint8Array
  readonly take: (group: Group, revisions: ReadonlyArray<RevisionDelta>) => Effect.Effect<void, E, R>
  readonly onProgress: Revlog.OnProgress | undefined
}

/** The nodes of one revlog that are referred to, each with the first changeset that does. */
type Referred = Map<Node, number>

const refer = (referred: Referred, node: Node, rev: number): void => {
  const first = referred.get(node)
  if (first === undefined) referred.set(detached(node), rev)
  else if (rev < first) referred.set(node, rev)
}

/** Filelogs are opened so many ahead, and the first batch of each is read if it is no larger than this. */
const filesAtOnce = 32
const smallBatch = 2 ** 18
/** These are looked up one by one sooner than a stream is set up. */
const fewRevisions = 32
const cacheSize = 2 ** 22

export const send = Effect.fnUntraced(function* <E, R>(
  sending: Sending<E, R>
): Effect.fn.Return<void, E | SendError, R> {
  const { reader, graph, revs, isCommon, take, onProgress } = sending
  const { store } = reader
  if (revs.length === 0) return
  const isSent = new Uint8Array(graph.length)
  for (const rev of revs) isSent[rev] = 1

  const choose = Effect.fnUntraced(function* (log: Revlog.Revlog, entries: ReadonlyArray<Entry>, referred: Referred) {
    const links = new Map<number, number>()
    let found = 0
    for (let rev = entries.length - 1; rev >= 0; rev--) {
      const { node, link, p1, p2 } = entries[rev]!
      if (referred.has(node)) found++
      const first = isSent[link] ? link : isCommon[link] ? undefined : (referred.get(node) ?? links.get(rev))
      if (first === undefined) links.delete(rev)
      else for (const it of [p1, p2, rev]) if (it === rev || (it >= 0 && !links.has(it))) links.set(it, first)
    }
    if (found < referred.size) {
      const detail = "it lacks a revision that history refers to"
      return yield* new CorruptRepository({ repository: store.repository, file: log.key, detail })
    }
    const willHave = ({ rev, link }: Entry): boolean => links.has(rev) || isCommon[link] === 1
    const chosen = entries.filter(({ rev }) => links.has(rev))
    return { store, log, entries, chosen, willHave, linkOf: (rev: number) => graph.nodes[links.get(rev)!]! }
  })

  const changelog = yield* reader.changelog
  const entries = yield* entriesOf(changelog, { end: graph.length })
  if (revs.some((rev) => entries[rev]?.node !== graph.nodes[rev]))
    return yield* new StaleSnapshot({ key: changelog.key })
  const changesets: Outgoing = {
    store,
    log: changelog,
    entries,
    chosen: revs.map((rev) => entries[rev]!),
    willHave: ({ rev }) => Boolean(isSent[rev] || isCommon[rev]),
    linkOf: (rev) => graph.nodes[rev]!
  }
  for (const batch of batchesOf(changesets)) yield* take({ kind: "changesets" }, yield* deltasOf(changesets, batch))

  const manifest = yield* reader.manifest
  yield* manifest.refresh()
  const manifestNodes: Referred = new Map()
  // Where every changeset is sent or common, the links do say.
  if (graph.nodes.some((_, rev) => !isSent[rev] && !isCommon[rev]))
    yield* Stream.runForEach(changelog.stream({ start: revs[0], end: revs.at(-1)! + 1 }), ({ entry: { rev }, text }) =>
      Effect.map(sound(store, changelogName, rev, splitChangeset(text)), ({ manifest }) => {
        if (isSent[rev] && manifest !== nullNode) refer(manifestNodes, manifest, rev)
      })
    )
  const manifests = yield* choose(manifest, yield* entriesOf(manifest), manifestNodes)
  const fileNodes = new Map<Binary, Referred>()
  for (const batch of batchesOf(manifests)) {
    const deltas = yield* deltasOf(manifests, batch)
    for (const { node, link, delta } of deltas) {
      const rev = graph.revOf(link)!
      for (const line of yield* sound(store, manifestName, node, linesIn(delta))) {
        if (!fileNodes.has(line.path)) fileNodes.set(detached(line.path), new Map())
        refer(fileNodes.get(line.path)!, line.node, rev)
      }
    }
    yield* take({ kind: "manifests" }, deltas)
  }

  const paths = [...(yield* withoutInherited(sending, fileNodes)).keys()].sort(byteOrder)
  const prepare = Effect.fnUntraced(function* (path: Binary) {
    const log = yield* openReferenced(store, filelogName(path, store.encoding), { cacheSize })
    const length = yield* log.length
    // Nobody else has this handle, so its revisions stay.
    const entries = length > fewRevisions ? entriesOf(log) : Effect.forEach(Array(length).keys(), log.entry)
    const file = yield* choose(log, yield* entries, fileNodes.get(path)!)
    const isSmall = file.chosen.reduce((sum, { size }) => sum + (size < 0 ? Infinity : size), 0) <= smallBatch
    return { path, file, deltas: isSmall && file.chosen.length > 0 ? yield* deltasOf(file, file.chosen) : undefined }
  })
  const sendFiles = Effect.fnUntraced(function* (some: ReadonlyArray<Binary>) {
    for (const { path, file, deltas } of yield* Effect.forEach(some, prepare, together(store))) {
      const group = { kind: "file", path: toBytes(path) } as const
      if (deltas) yield* take(group, deltas)
      else for (const batch of batchesOf(file)) yield* take(group, yield* deltasOf(file, batch))
    }
  }, Effect.scoped)
  for (let at = 0; at < paths.length; at += filesAtOnce) {
    yield* sendFiles(paths.slice(at, at + filesAtOnce))
    onProgress?.(2 + Math.min(at + filesAtOnce, paths.length), 2 + paths.length)
  }
})

/** A manifest that is sent whole names every file. Those that are as in a parent which the receiver has need no look. */
const withoutInherited = Effect.fnUntraced(function* <E, R>(
  { reader, graph, revs, isCommon }: Sending<E, R>,
  fileNodes: Map<Binary, Referred>
) {
  const parent = revs.flatMap((rev) => [graph.p1(rev), graph.p2(rev)]).find((rev) => isCommon[rev])
  if (parent === undefined || fileNodes.size <= filesAtOnce) return fileNodes
  const { manifest } = yield* findManifest(reader, graph.nodes[parent]!)
  for (const { path, node } of yield* listFiles(reader, manifest))
    if (fileNodes.get(path)?.delete(node) && fileNodes.get(path)!.size === 0) fileNodes.delete(path)
  return fileNodes
})
