/** Which revision a file gets, as in Mercurial's commits without a working copy. */
import { LimitExceeded, type Node, NodeCollision, nodeOf, nullNode, RevisionFlags, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type IncompatibleWrite, InvalidChange, type ReadRepositoryError } from "../../RepositoryError.js"
import { areSame, type ByteString, printable } from "../format/ByteString.js"
import { mayBeCopy } from "../format/copyRecord.js"
import { joinHeader, type MetadataHeader, splitHeader } from "../format/fileText.js"
import { filelogName, type RevlogName } from "../format/names.js"
import { entryReferenced, parseOrCorrupt } from "../history/Reader.js"
import { maxTextSizeOf } from "../layout/RepositoryLayout.js"
import { bytesIn, type FileEdit } from "./CommitRequest.js"
import type { NewRevision, PendingHistory, Tree } from "./PendingHistory.js"

export type Building<A> = Effect.Effect<A, ReadRepositoryError | IncompatibleWrite | InvalidChange | NodeCollision>

const noHeader: MetadataHeader = new Map()

export const contentOf = Effect.fnUntraced(function* (
  pending: PendingHistory,
  path: ByteString,
  node: Node
): Effect.fn.Return<Uint8Array, ReadRepositoryError> {
  const { layout, filelogs } = pending.handles
  const name = filelogName(path, layout.encoding)
  let text = pending.revision(name, node)?.text
  if (!text) {
    const { log } = yield* filelogs.open(name)
    text = yield* log.read((yield* entryReferenced(layout, name, log, node)).rev)
    filelogs.weigh(name, yield* log.length, text.length)
  }
  return (yield* parseOrCorrupt(layout, name, node, splitHeader(text))).content
})

/** Whether a revlog has a node already. Nothing is stored for such a one, so its text must be the same. */
export const isStored = Effect.fnUntraced(function* (
  log: Revlog.Revlog,
  node: Node,
  text: Uint8Array
): Effect.fn.Return<boolean, ReadRepositoryError | NodeCollision> {
  if (!(yield* Effect.isSuccess(log.entry(node)))) return false
  if (areSame(yield* log.read(node), text)) return true
  return yield* new NodeCollision({ key: log.key, rev: (yield* log.entry(node)).rev, node })
})

/** It reads the stored text only if that may be the same. A censored one is known by its hash. */
const hasContent = Effect.fnUntraced(function* (
  pending: PendingHistory,
  [path, name, log]: readonly [ByteString, RevlogName, Revlog.Revlog],
  node: Node,
  content: Uint8Array
) {
  if (!pending.revision(name, node)) {
    const entry = yield* entryReferenced(pending.handles.layout, name, log, node)
    const text = joinHeader(noHeader, content)
    const parent = (rev: number) => (rev < 0 ? Effect.succeed(nullNode) : Effect.map(log.entry(rev), (it) => it.node))
    const isStandIn = (entry.flags & (RevisionFlags.censored | RevisionFlags.external)) !== 0
    const mayBeText = isStandIn || entry.size < 0 || entry.size === text.length
    const hasHash = mayBeText && nodeOf(text, yield* parent(entry.p1), yield* parent(entry.p2)) === node
    const mayHoldContent = isStandIn || entry.size < 0 || entry.size > content.length
    // An LFS blob is often left on its server, and the file is no less readable for being committed unchanged.
    if (hasHash && entry.flags & RevisionFlags.external) return true
    if (!hasHash && (!mayBeCopy(entry) || !mayHoldContent || entry.flags & RevisionFlags.censored)) return false
  }
  return areSame(yield* contentOf(pending, path, node), content)
})

const wasCensored = ({ handles }: PendingHistory, path: ByteString): InvalidChange =>
  new InvalidChange({
    repository: handles.layout.repository,
    field: "files",
    detail: `this very content of "${printable(path)}" was censored, so it could not be read back; change it or leave it out`
  })

/** The nodes that a file, and the source of a copy, have in each parent. They decide which revision it gets. */
export const basisOf = Effect.fnUntraced(function* (
  parents: readonly [Tree, Tree],
  path: ByteString,
  copiedFrom: ByteString | undefined
): Effect.fn.Return<Array<Node>, ReadRepositoryError> {
  const nodes: Array<Node> = []
  for (const it of copiedFrom === undefined ? [path] : [path, copiedFrom])
    for (const tree of parents) nodes.push((yield* tree.lineOf(it))?.node ?? nullNode)
  return nodes
})

/** A file's node, and its revision unless it is a parent's. */
export const reviseFile: (
  pending: PendingHistory,
  parents: readonly [Tree, Tree],
  path: ByteString,
  edit: Omit<FileEdit, "kind">
) => Building<{ readonly node: Node; readonly revision?: NewRevision }> = Effect.fnUntraced(
  function* (pending: PendingHistory, parents: readonly [Tree, Tree], path: ByteString, edit: Omit<FileEdit, "kind">) {
    const [{ layout, filelogs }, { copiedFrom }] = [pending.handles, edit]
    const basis = yield* basisOf(parents, path, copiedFrom)
    if (!(edit.content instanceof Uint8Array) && edit.content.basis === basis.join()) {
      const { node, parents: [p1, p2] = [] } = edit.content
      return p1 && p2 ? { node, revision: { node, p1, p2, text: undefined } } : { node }
    }
    const name = filelogName(path, layout.encoding)
    const [content, { log }] = [yield* bytesIn(edit), yield* filelogs.open(name)]
    let [p1, p2] = basis as [Node, Node]
    let header = noHeader

    if (copiedFrom !== undefined) {
      const [inFirst, inSecond] = basis.slice(2) as [Node, Node]
      const isFromSecond = inSecond !== nullNode && (p2 === nullNode || inFirst === nullNode)
      header = new Map(Object.entries({ copy: copiedFrom, copyrev: isFromSecond ? inSecond : inFirst }))
      ;[p1, p2] = [nullNode, isFromSecond ? p1 : p2]
    } else if (p1 === nullNode || p1 === p2) {
      ;[p1, p2] = [p2, nullNode]
    } else if (p2 !== nullNode) {
      const [a, b] = [yield* entryReferenced(layout, name, log, p1), yield* entryReferenced(layout, name, log, p2)]
      const bases = yield* log.commonAncestors(a.rev, b.rev)
      if (bases.includes(a.rev) || bases.includes(b.rev)) [p1, p2] = [bases.includes(a.rev) ? p2 : p1, nullNode]
    }

    const mayReuse = header === noHeader && p1 !== nullNode && p2 === nullNode
    if (mayReuse && (yield* hasContent(pending, [path, name, log], p1, content))) return { node: p1 }
    const [text, max] = [joinHeader(header, content), maxTextSizeOf(layout)]
    if (text.length > max)
      return yield* new LimitExceeded({ key: log.key, limit: "maxTextSize", size: text.length, max })
    const node = nodeOf(text, p1, p2)
    yield* isStored(log, node, text)
    return { node, revision: { node, p1, p2, text } }
  },
  (revised, pending, _, path) =>
    Effect.catchTag(revised, "CensoredRevision", () => Effect.fail(wasCensored(pending, path)))
)
