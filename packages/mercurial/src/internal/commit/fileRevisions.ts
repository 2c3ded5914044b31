/** Which revision a file gets, as in Mercurial's commits without a working copy. */
import {
  type Entry,
  LimitExceeded,
  type Node,
  NodeCollision,
  nodeOf,
  nullNode,
  RevisionFlags,
  type WriteError
} from "@revlog/core"
import type { LoadedRevlog } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { InvalidChange } from "../../RepositoryError.js"
import { areSame, type ByteString, printable } from "../format/ByteString.js"
import { mayBeCopy } from "../format/copyRecord.js"
import { joinHeader, type MetadataHeader, splitHeader } from "../format/fileText.js"
import { filelogName, type RevlogName } from "../format/names.js"
import { corrupt, parseOrThrow } from "../history/Reader.js"
import { maxTextSizeOf } from "../layout/RepositoryLayout.js"
import { forEachPlain, type PlainError } from "../write/plainWork.js"
import type { NewRevision, PendingHistory, Tree } from "./PendingHistory.js"

/** The revisions of one path: those that are stored, and those of the pending changesets. */
export interface Filelog {
  readonly pending: PendingHistory
  readonly path: ByteString
  readonly name: RevlogName
  readonly revlog: LoadedRevlog
}

/** A file's node, and its revision unless it is a parent's. */
export interface Revised {
  readonly node: Node
  readonly revision?: NewRevision
}

const noHeader: MetadataHeader = new Map()

export const loadFilelogs = (
  pending: PendingHistory,
  paths: ReadonlyArray<ByteString>
): Effect.Effect<Array<Filelog>, WriteError> => {
  const names = paths.map((path) => filelogName(path, pending.layout.encoding))
  return Effect.map(pending.filelogs.load(names), (revlogs) =>
    revlogs.map((revlog, at) => ({ pending, path: paths[at]!, name: names[at]!, revlog }))
  )
}

const entryOf = ({ pending, name, revlog }: Filelog, node: Node): Entry => {
  const entry = revlog.find(node)
  if (entry) return entry
  throw (
    revlog.damage ?? corrupt(pending.layout, name, revlog.length > 0 ? `it lacks revision ${node}` : "it is missing")
  )
}

const contentOf = (filelog: Filelog, node: Node): Uint8Array => {
  const { pending, name, revlog } = filelog
  const text = pending.revision(name, node)?.text ?? revlog.read(entryOf(filelog, node).rev)
  return parseOrThrow(pending.layout, name, node, splitHeader(text)).content
}

/** Reads the contents of some revisions of one path. */
export const readContents = (
  pending: PendingHistory,
  path: ByteString,
  nodes: ReadonlyArray<Node>
): Effect.Effect<Array<Uint8Array>, PlainError> =>
  Effect.flatMap(loadFilelogs(pending, [path]), ([filelog]) => forEachPlain(nodes, (node) => contentOf(filelog!, node)))

const requireUncensored = ({ pending, path }: Filelog, { flags }: Entry): void => {
  if (!(flags & RevisionFlags.censored)) return
  const detail = `this very content of "${printable(path)}" was censored, so it could not be read back; change it or leave it out`
  throw new InvalidChange({ repository: pending.layout.repository, field: "files", detail })
}

/**
 * Whether a revision has this content. It reads the stored text only if that could be equal, and compares a censored
 * one by its hash.
 */
const hasContent = (filelog: Filelog, node: Node, content: Uint8Array): boolean => {
  if (!filelog.pending.revision(filelog.name, node)) {
    const [entry, text] = [entryOf(filelog, node), joinHeader(noHeader, content)]
    const parent = (rev: number): Node => (rev < 0 ? nullNode : filelog.revlog.entry(rev).node)
    const isStandIn = (entry.flags & (RevisionFlags.censored | RevisionFlags.external)) !== 0
    const mayBeText = isStandIn || entry.size < 0 || entry.size === text.length
    const hasHash = mayBeText && nodeOf(text, parent(entry.p1), parent(entry.p2)) === node
    const mayHoldContent = isStandIn || entry.size < 0 || entry.size > content.length
    // An LFS blob is often only on its server, and committing the file unchanged does not need it.
    if (hasHash && entry.flags & RevisionFlags.external) return true
    if (!hasHash && (!mayBeCopy(entry) || !mayHoldContent || entry.flags & RevisionFlags.censored)) return false
    requireUncensored(filelog, entry)
  }
  return areSame(contentOf(filelog, node), content)
}

/** The nodes that a file, and the source of a copy, have in each parent. They decide which revision it gets. */
export const basisOf = (
  parents: ReadonlyArray<Pick<Tree, "lineOf">>,
  path: ByteString,
  copiedFrom: ByteString | undefined
): Array<Node> =>
  (copiedFrom === undefined ? [path] : [path, copiedFrom]).flatMap((it) =>
    parents.map((tree) => tree.lineOf(it)?.node ?? nullNode)
  )

const lineageOf = (
  filelog: Filelog,
  parents: readonly [Tree, Tree],
  copiedFrom: ByteString | undefined
): [p1: Node, p2: Node, MetadataHeader] => {
  const [p1, p2, inFirst, inSecond] = basisOf(parents, filelog.path, copiedFrom) as [Node, Node, Node, Node]
  if (copiedFrom !== undefined) {
    const isFromSecond = inSecond !== nullNode && (p2 === nullNode || inFirst === nullNode)
    const header = new Map(Object.entries({ copy: copiedFrom, copyrev: isFromSecond ? inSecond : inFirst }))
    return [nullNode, isFromSecond ? p1 : p2, header]
  }
  if (p1 === nullNode || p1 === p2) return [p2, nullNode, noHeader]
  if (p2 === nullNode) return [p1, p2, noHeader]
  const [a, b] = [entryOf(filelog, p1).rev, entryOf(filelog, p2).rev]
  const bases = filelog.revlog.commonAncestors(a, b)
  return bases.includes(a) || bases.includes(b) ? [bases.includes(a) ? p2 : p1, nullNode, noHeader] : [p1, p2, noHeader]
}

export const reviseFile = (
  filelog: Filelog,
  parents: readonly [Tree, Tree],
  content: Uint8Array,
  copiedFrom: ByteString | undefined
): Revised => {
  const [p1, p2, header] = lineageOf(filelog, parents, copiedFrom)
  if (header === noHeader && p1 !== nullNode && p2 === nullNode && hasContent(filelog, p1, content)) return { node: p1 }
  const [{ revlog }, text, max] = [filelog, joinHeader(header, content), maxTextSizeOf(filelog.pending.layout)]
  if (text.length > max) throw new LimitExceeded({ key: revlog.key, limit: "maxTextSize", size: text.length, max })
  const node = nodeOf(text, p1, p2)
  // Nothing is stored for a node that is there already, so its text must be the same.
  const known = revlog.find(node)
  if (known) requireUncensored(filelog, known)
  if (known && !areSame(revlog.read(known.rev), text))
    throw new NodeCollision({ key: revlog.key, rev: known.rev, node })
  return { node, revision: { node, p1, p2, text } }
}
