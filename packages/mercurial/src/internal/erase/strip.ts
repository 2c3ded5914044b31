/** `repository.strip`: erases a changeset and its descendants from every revlog. */
import { runForEachArray } from "#effect"
import { ByteStore, type Entry, type Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import { PreconditionFailed, type WriteRepositoryError } from "../../RepositoryError.js"
import type { ChangesetId, StripOptions, Stripped } from "../api.js"
import { parseNames } from "../format/bookmarks.js"
import type { ByteString } from "../format/ByteString.js"
import { splitChangeset } from "../format/changeset.js"
import { linesOf } from "../format/lines.js"
import { changelogName, filelogName, manifestName, type RevlogName } from "../format/names.js"
import { rootsIn } from "../format/phases.js"
import { pinChangeset } from "../history/changesets.js"
import type { Graph } from "../history/Graph.js"
import { findFile } from "../history/manifests.js"
import { parseOrCorrupt, type Reader } from "../history/Reader.js"
import type { Visibility } from "../history/Visibility.js"
import { updateFncache } from "../layout/fncache.js"
import { inventoryKey } from "../layout/inventory.js"
import { type RepositoryLayout, withStore } from "../layout/RepositoryLayout.js"
import { entriesOf, keyOf, openRevlog } from "../layout/revlogs.js"
import { keysUnder, removeFile } from "../store/plainFiles.js"
import { changeRoots, moveBookmarks } from "../write/lists.js"
import { eraseCopies, otherCopies } from "../write/otherCopies.js"
import { requireCommittable, requireWritable } from "../write/writable.js"
import type { Writer, WriterHandles } from "../write/Writer.js"
import { cutRevlog, newLinks } from "./stripRevlog.js"

/** The number that each changeset will have, or -1 for `first` and its descendants. */
const renumber = (graph: Graph, first: number): Int32Array => {
  const revs = new Int32Array(graph.length)
  for (let rev = 0, next = 0; rev < graph.length; rev++)
    revs[rev] = rev === first || revs[graph.p1(rev)]! < 0 || revs[graph.p2(rev)]! < 0 ? -1 : next++
  return revs
}

/**
 * Lists the revlogs that the changesets from `first` on have written to. Each has the revisions that a changeset which
 * stays has made too, and so takes over from one that goes.
 */
const findRevlogs = Effect.fnUntraced(function* (reader: Reader, first: number, revs: Int32Array) {
  const { layout } = reader
  const revlogs = new Map<RevlogName, Map<Node, number>>([[manifestName, new Map()]])
  const stripped = new Set<ByteString>()
  const takeOver = (name: RevlogName, node: Node | undefined, rev: number): void => {
    const links = revlogs.get(name) ?? revlogs.set(name, new Map()).get(name)!
    if (node && rev >= 0 && !links.has(node)) links.set(node, rev)
  }
  const note = Effect.fnUntraced(function* ({ entry, text }: { readonly entry: Entry; readonly text: Uint8Array }) {
    const [{ manifest, files }, rev] = [
      yield* parseOrCorrupt(layout, changelogName, entry.rev, splitChangeset(text)),
      revs[entry.rev]!
    ]
    takeOver(manifestName, manifest, rev)
    for (const path of files) {
      if (rev < 0) stripped.add(path)
      takeOver(
        filelogName(path, layout.encoding),
        rev >= 0 && stripped.has(path) ? yield* findFile(reader, manifest, path) : undefined,
        rev
      )
    }
  })
  yield* runForEachArray((yield* reader.changelog).stream({ start: first }), (batch) => Effect.forEach(batch, note))
  return revlogs
})

/** As in Mercurial, a bookmark moves to the nearest ancestor that stays. */
const stripRefs = Effect.fnUntraced(function* (handles: WriterHandles, { graph, refs }: Visibility, revs: Int32Array) {
  const isGone = (node: string): boolean => revs[graph.revOf(node)!]! < 0
  const nearest = (rev: number): Node | undefined => {
    while (revs[rev]! < 0) rev = graph.p1(rev)
    return rev < 0 ? undefined : graph.node(rev)
  }
  const moved = [...parseNames(linesOf(refs.bookmarks))].filter(([, node]) => isGone(node))
  yield* moveBookmarks(handles, new Map(moved.map(([name, node]) => [name, nearest(graph.revOf(node)!)])))
  yield* changeRoots(
    handles,
    [],
    rootsIn(linesOf(refs.phaseRoots)).filter(([node]) => isGone(node))
  )
})

/** Removes the other files that name paths: a mirror's inventory, and what Mercurial keeps for rollback and as a cache. */
const removeLeftovers = Effect.fnUntraced(function* (layout: RepositoryLayout) {
  const { store, folder, owner } = layout
  const starts = [
    inventoryKey(layout),
    `${folder}undo`,
    ...["undo", "wcache/manifest", "last-message"].map((it) => owner.folder + it)
  ]
  for (const start of starts) for (const key of yield* keysUnder(store, start)) yield* removeFile(store, key)
})

/** On a disk, the folders of removed filelogs would still show their names. */
const removeEmptyFolders = Effect.fnUntraced(function* (
  { store, folder, removeFolder }: RepositoryLayout,
  keys: ReadonlyArray<string>
) {
  const folders = new Set(
    keys.flatMap((key) => Array.from(key.matchAll(/\//g), ({ index }) => key.slice(0, index + 1)))
  )
  for (const inner of removeFolder ? folders : [])
    if (inner.length > folder.length && (yield* keysUnder(store, inner)).length === 0) yield* removeFolder!(inner)
})

const stripFrom = Effect.fnUntraced(function* (
  handles: WriterHandles,
  node: Node,
  { atMost = Infinity }: StripOptions
) {
  const { reader, changelog } = handles
  const { store } = handles.layout
  const layout = withStore(
    handles.layout,
    ByteStore.wrap(store, { commit: (key, edits, options) => store.commit(key, edits, { ...options, erase: true }) })
  )
  const visibility = yield* reader.visibility
  yield* requireWritable(handles, visibility.refs)
  const [{ graph }, { rev: first }] = [visibility, yield* changelog.entry(node)]
  const revs = renumber(graph, first)
  const removed = graph.revsWhere((rev) => revs[rev]! < 0).map((rev) => graph.node(rev))
  if (removed.length > atMost)
    return yield* new PreconditionFailed({ repository: layout.repository, head: undefined, paths: [] })

  const revlogs = yield* findRevlogs(reader, first, revs)
  const open = Effect.fnUntraced(function* (name: RevlogName) {
    const log = yield* openRevlog(layout, name, { create: true })
    const entries = yield* entriesOf(log)
    const linkOf = ({ link, node }: Entry): number =>
      (revs[link] ?? -1) >= 0 ? revs[link]! : (revlogs.get(name)?.get(node) ?? -1)
    const links = newLinks(entries, linkOf)
    return { log, links, cut: cutRevlog(layout, log, entries, links) }
  })
  const going = new Map<RevlogName, Set<number>>()
  for (const name of revlogs.keys()) {
    const { links } = yield* Effect.scoped(open(name))
    if (name !== manifestName && links.includes(-1))
      going.set(name, new Set([...links.keys()].filter((rev) => links[rev] === -1)))
  }
  const copies = yield* otherCopies(layout, going)

  // The changelog is cut first and grows last, so that all that it refers to is there at every step.
  const finishChangelog = yield* (yield* open(changelogName)).cut
  const [gone, split] = [new Set<RevlogName>(), new Set<RevlogName>()]
  const stripOne = Effect.fnUntraced(function* (name: RevlogName) {
    const { log, links, cut } = yield* open(name)
    yield* Effect.flatten(cut)
    if (links.every((link) => link < 0)) gone.add(name)
    else if (name !== manifestName && !(yield* log.info()).inline) split.add(name)
  }, Effect.scoped)
  yield* Effect.forEach(revlogs.keys(), stripOne, { discard: true })
  yield* updateFncache(layout, (files) => [
    ...[...files].filter((file) => !gone.has(file.slice(0, -2))),
    ...[...split].map((name) => `${name}.d`)
  ])
  yield* finishChangelog
  yield* stripRefs(handles, visibility, revs)
  yield* removeLeftovers(layout)
  yield* removeEmptyFolders(
    layout,
    [...gone].map((name) => keyOf(layout, `${name}.i`))
  )
  return { removed, copies }
})

export const strip = Effect.fnUntraced(function* (
  reader: Reader,
  writer: Writer,
  id: ChangesetId,
  options: StripOptions = {}
): Effect.fn.Return<Stripped, WriteRepositoryError | PreconditionFailed> {
  yield* requireCommittable(reader.layout)
  yield* reader.refresh
  const node = yield* pinChangeset(reader, id)
  const write = writer.write((handles) => stripFrom(handles, node, options), { kind: "Rewrite", movesBookmarks: true })
  const { removed, copies } = yield* writer.exclusively(write)
  // Blobs are no part of a transaction, so a rollback could not bring them back.
  if (copies.length > 0)
    yield* writer.exclusively(writer.write(({ layout }) => eraseCopies(layout, copies), { kind: "Single" }))
  return { removed }
})
