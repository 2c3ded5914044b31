/**
 * Sends some changesets with all that they refer to, and checks it. Each line of a sent manifest is either in a sent
 * delta or known to the receiver.
 */
import * as Result from "#effect/Result"
import { Delta, type Node, nullNode, type Revlog, StaleSnapshot } from "@revlog/core"
import { loadedOf, SourceReader, streamSizes } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { CorruptRepository } from "../../RepositoryError.js"
import { byteOrder, type ByteString, detached, printable, toBytes } from "../format/ByteString.js"
import { splitValidChangeset } from "../format/changeset.js"
import { copyInText, type CopyRecord } from "../format/fileText.js"
import { maxChangesetSize, maxPathLength } from "../format/limits.js"
import { findLine } from "../format/manifest.js"
import { linesOfDelta } from "../format/manifestDelta.js"
import { filelogName, type RevlogName } from "../format/names.js"
import type { Parsed } from "../format/Parsed.js"
import { References } from "../format/References.js"
import { findManifest } from "../history/changesets.js"
import type { Graph } from "../history/Graph.js"
import { readRoot } from "../history/manifests.js"
import { loadReferenced, type Reader } from "../history/Reader.js"
import { keyOf, openRevlog } from "../layout/revlogs.js"
import type { FileGroup, Group, Take } from "../transferApi.js"
import { loadBatch } from "../volume/loadBatch.js"
import { choose, type Receiver } from "./choose.js"
import { batchesOf, deltasOf, largestTextFor, type Outgoing, type OutgoingDelta, type SendError } from "./deltas.js"
import { DeltaVerifier, type Inspect } from "./DeltaVerifier.js"
import { requireWholeChangelog } from "./lostChangesets.js"
import { type Destination, needsStreaming, sendStreamed } from "./streamedDeltas.js"

export interface Sending<E, R> {
  readonly reader: Reader
  readonly graph: Graph
  /** The changesets, in ascending order. */
  readonly revs: ReadonlyArray<number>
  readonly isCommon: Uint8Array
  readonly take: Take<E, R>
  readonly onProgress: Revlog.OnProgress | undefined
  readonly beforeBatch: ((bytes: number) => Effect.Effect<void>) | undefined
}

interface Transfer<E, R> extends Sending<E, R>, Receiver {
  readonly verifier: DeltaVerifier
}

/** Filelogs are opened so many ahead, and the first batch of each is read if it is no larger than this. */
const filesAtOnce = 64
const smallBatch = 2 ** 18

const cacheSize = 2 ** 22
/** The receiver's parents whose manifests are read. What only further ones have is sent again, which does no harm. */
const maxParentsRead = 8

const sendGroup = Effect.fnUntraced(function* <E, R>(
  { verifier, take, beforeBatch }: Transfer<E, R>,
  group: Group,
  outgoing: Outgoing,
  inspect: Inspect,
  ready?: ReadonlyArray<OutgoingDelta>
) {
  if (ready) return yield* take(group, yield* verifier.check(outgoing, ready, inspect))
  for (const batch of batchesOf(outgoing)) {
    if (beforeBatch) yield* beforeBatch(largestTextFor(outgoing, batch))
    yield* take(group, yield* verifier.check(outgoing, yield* deltasOf(outgoing, batch), inspect))
  }
})

const sendLongFile = <E, R>(
  { take, beforeBatch }: Transfer<E, R>,
  group: FileGroup,
  file: Outgoing,
  inspect: (head: Uint8Array) => Parsed<void>
): Effect.Effect<void, E | SendError, R> => {
  const streamed: Destination<E, R>["streamed"] = (revision) => {
    if (take.streamed) return take.streamed(group, revision)
    const { length, read, ...header } = revision
    const reader = new SourceReader(read)
    const whole = Effect.tap(reader.upTo(length), () => reader.skipRest())
    return Effect.flatMap(whole, (delta) => take(group, [{ ...header, delta }]))
  }
  const sending = sendStreamed(file, { whole: (revisions) => take(group, revisions), streamed, inspect })
  return Effect.andThen(beforeBatch?.(streamSizes.longText) ?? Effect.void, sending)
}

/** Sends the changesets, and returns the manifests that they refer to. */
const sendChangesets = Effect.fnUntraced(function* <E, R>(transfer: Transfer<E, R>) {
  const { reader, layout, graph, revs, isSent, isCommon } = transfer
  const log = yield* loadedOf(yield* reader.changelog)
  const entries = log.entries()
  if (revs.some((rev) => entries[rev]?.node !== graph.node(rev))) return yield* new StaleSnapshot({ key: log.key })
  const outgoing: Outgoing = {
    layout,
    log,
    entries,
    chosen: revs.map((rev) => entries[rev]!),
    willHave: ({ rev }) => Boolean(isSent[rev] || isCommon[rev]),
    linkOf: (rev) => graph.node(rev)
  }
  const manifests = new References("manifest")
  yield* sendGroup(transfer, { kind: "changesets" }, outgoing, (revision, text) =>
    Result.flatMap(splitValidChangeset(text), ({ manifest, files }) => {
      if (text.length > maxChangesetSize || files.some(({ length }) => length > maxPathLength))
        return Result.fail("the changeset, or a path in it, is longer than can be exchanged")
      if (manifest !== nullNode) manifests.refer(manifest, graph.revOf(revision.node)!)
      return Result.succeed(revision)
    })
  )
  return manifests
})

/** Sends the manifests, and returns the file revisions that they refer to, by path. */
const sendManifests = Effect.fnUntraced(function* <E, R>(transfer: Transfer<E, R>, references: References) {
  const outgoing = yield* choose(transfer, yield* loadedOf(yield* transfer.reader.manifest), references)
  const files = new Map<ByteString, References>()
  yield* sendGroup(transfer, { kind: "manifests" }, outgoing, (stored, text, baseText) => {
    let [revision, lines] = [stored, linesOfDelta(baseText, stored.delta, text)]
    // A delta that cuts a line has the right hash, and Mercurial would misread it.
    if (Result.isFailure(lines)) {
      revision = { ...stored, delta: Delta.diff(baseText, text, { wholeLines: true }) }
      lines = linesOfDelta(baseText, revision.delta, text)
    }
    return Result.map(lines, (lines) => {
      const rev = transfer.graph.revOf(revision.link)!
      for (const { path, node } of lines) {
        if (!files.has(path)) files.set(detached(path), new References("filelog"))
        files.get(path)!.refer(node, rev)
      }
      return revision
    })
  })
  return files
})

/** Sends the file revisions, and returns their copy records. */
const sendFiles = Effect.fnUntraced(function* <E, R>(
  transfer: Transfer<E, R>,
  files: ReadonlyMap<ByteString, References>
) {
  const { layout, onProgress } = transfer
  const paths = [...files.keys()].sort(byteOrder)
  const copies: Array<CopyRecord> = []
  const noteCopy = (text: Uint8Array): Parsed<void> =>
    Result.map(copyInText(text), (copy) => {
      if (copy && copy.node !== nullNode) copies.push({ source: detached(copy.source), node: detached(copy.node) })
    })
  const inspect: Inspect = (revision, text) => Result.map(noteCopy(text), () => revision)
  const sendSome = Effect.fnUntraced(function* (some: ReadonlyArray<ByteString>) {
    const names = some.map((path) => filelogName(path, layout.encoding))
    const prepare = Effect.fnUntraced(function* (name: RevlogName, at: number) {
      const log = yield* loadReferenced(layout, name, { cacheSize })
      const file = yield* choose(transfer, log, files.get(some[at]!)!)
      const isStreamed = needsStreaming(file)
      const isSmall = file.chosen.reduce((sum, { size }) => sum + (size < 0 ? Infinity : size), 0) <= smallBatch
      return { file, isStreamed, deltas: isSmall && !isStreamed ? yield* deltasOf(file, file.chosen) : undefined }
    })
    const prepared = yield* loadBatch(transfer.reader.layout, names, prepare)
    for (const [at, { file, isStreamed, deltas }] of prepared.entries()) {
      const group: FileGroup = { kind: "file", path: toBytes(some[at]!) }
      yield* isStreamed
        ? sendLongFile(transfer, group, file, noteCopy)
        : sendGroup(transfer, group, file, inspect, deltas)
    }
  })

  for (let at = 0; at < paths.length; at += filesAtOnce) {
    yield* sendSome(paths.slice(at, at + filesAtOnce))
    onProgress?.(2 + Math.min(at + filesAtOnce, paths.length), 2 + paths.length)
  }
  return copies
})

const requireSource = Effect.fnUntraced(function* (
  { layout, isSent, isCommon }: Receiver,
  { source, node }: CopyRecord,
  isOpened: boolean
) {
  const name = filelogName(source, layout.encoding)
  const log = yield* openRevlog(layout, name, { create: true })
  const link = yield* Effect.orElseSucceed(
    Effect.map(log.entry(node), (it) => it.link),
    () => -1
  )
  if (isCommon[link] || (isOpened && isSent[link])) return
  const detail = `a file is a copy of revision ${node} of ${printable(source)}, which is in no changeset before it`
  return yield* new CorruptRepository({ repository: layout.repository, file: keyOf(layout, `${name}.i`), detail })
}, Effect.scoped)

export const send = Effect.fnUntraced(function* <E, R>(
  sending: Sending<E, R>
): Effect.fn.Return<void, E | SendError, R> {
  const { reader, graph, revs, isCommon } = sending
  // This also brings the manifest up to date.
  yield* requireWholeChangelog(reader, graph.length)
  if (revs.length === 0) return
  const isSent = new Uint8Array(graph.length)
  for (const rev of revs) isSent[rev] = 1
  const transfer = { ...sending, layout: reader.layout, isSent, verifier: new DeltaVerifier() }
  const manifests = yield* sendChangesets(transfer)

  // Revisions in the receiver's own parents are skipped. That matters since a full manifest names every file.
  const parents = [...new Set(revs.flatMap((rev) => [graph.p1(rev), graph.p2(rev)]))].filter((rev) => isCommon[rev])
  const inherited: Array<Uint8Array> = []
  for (const rev of parents.slice(0, maxParentsRead)) {
    const { manifest } = yield* findManifest(reader, graph.node(rev))
    manifests.nodes.delete(manifest)
    if (manifest !== nullNode) inherited.push((yield* readRoot(reader, manifest)).text)
  }
  const isInherited = (path: ByteString, node: Node): boolean =>
    inherited.some((text) => Result.getOrUndefined(findLine(text, path))?.node === node)

  const files = yield* sendManifests(transfer, manifests)
  for (const [path, { nodes }] of inherited.length > 0 ? files : []) {
    for (const node of nodes.keys()) if (isInherited(path, node)) nodes.delete(node)
    if (nodes.size === 0) files.delete(path)
  }
  for (const copy of yield* sendFiles(transfer, files))
    if (!files.get(copy.source)?.nodes.has(copy.node) && !isInherited(copy.source, copy.node))
      yield* requireSource(transfer, copy, files.has(copy.source))
})
