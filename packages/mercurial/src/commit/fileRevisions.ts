/** Which revision a file gets, as in Mercurial's commits without a working copy. */
import { LimitExceeded, type Node, NodeCollision, nodeOf, nullNode, RevisionFlags, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { fncacheIn } from "../adding/lists.js"
import { requireSoundEnd } from "../adding/writable.js"
import { entryReferenced, sound } from "../history/Reader.js"
import { hasLocks } from "../journal/locks.js"
import { mayBeCopy } from "../lfs/copyRecord.js"
import { type IncompatibleWrite, InvalidChange, type ReadRepositoryError } from "../RepositoryError.js"
import { fncacheKey, hasFncache } from "../store/fncache.js"
import { filelogName, type RevlogName } from "../store/names.js"
import { maxTextSizeOf } from "../store/Store.js"
import { areSame, type Binary, printable } from "../texts/binary.js"
import { type Envelope, joinEnvelope, splitEnvelope } from "../texts/FileText.js"
import type { Draft, NewRevision, Tree } from "./Draft.js"
import type { FileEdit } from "./Proposal.js"

export type Drafting<A> = Effect.Effect<A, ReadRepositoryError | IncompatibleWrite | InvalidChange | NodeCollision>

const noEnvelope: Envelope = new Map()

/** Opens a path's filelog, and makes sure that it can be added to. */
export const filelogOf: (draft: Draft, path: Binary) => Drafting<Revlog.Revlog> = Effect.fnUntraced(function* (
  { desk, outlook, versions }: Draft,
  path: Binary
) {
  const { store, files, filelogs } = desk
  const name = filelogName(path, store.encoding)
  if (versions.has(name)) return (yield* filelogs.open(name)).log
  const fncache = hasFncache(store) && !hasLocks(store) && (yield* files.recall(store.bytes, fncacheKey(store)))
  const { log } = yield* filelogs.open(name, fncache && !fncacheIn(store, fncache).files.has(`${name}.i`))
  versions.set(name, yield* requireSoundEnd(store, log, outlook.length))
  return log
})

export const contentOf = Effect.fnUntraced(function* (
  draft: Draft,
  path: Binary,
  node: Node
): Effect.fn.Return<Uint8Array, ReadRepositoryError> {
  const { store, filelogs } = draft.desk
  const name = filelogName(path, store.encoding)
  let text = draft.revision(name, node)?.text
  if (!text) {
    const { log } = yield* filelogs.open(name)
    text = yield* log.read((yield* entryReferenced(store, name, log, node)).rev)
    filelogs.weigh(name, yield* log.length, text.length)
  }
  return (yield* sound(store, name, node, splitEnvelope(text))).content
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
  draft: Draft,
  [path, name, log]: readonly [Binary, RevlogName, Revlog.Revlog],
  node: Node,
  content: Uint8Array
) {
  if (!draft.revision(name, node)) {
    const entry = yield* entryReferenced(draft.desk.store, name, log, node)
    const text = joinEnvelope(noEnvelope, content)
    const parent = (rev: number) => (rev < 0 ? Effect.succeed(nullNode) : Effect.map(log.entry(rev), (it) => it.node))
    const isStandIn = (entry.flags & (RevisionFlags.censored | RevisionFlags.external)) !== 0
    const mayBeText = isStandIn || entry.size < 0 || entry.size === text.length
    const hasHash = mayBeText && nodeOf(text, yield* parent(entry.p1), yield* parent(entry.p2)) === node
    const mayHoldContent = isStandIn || entry.size < 0 || entry.size > content.length
    // An LFS blob is often left on its server, and the file is no less readable for being committed unchanged.
    if (hasHash && entry.flags & RevisionFlags.external) return true
    if (!hasHash && (!mayBeCopy(entry) || !mayHoldContent || entry.flags & RevisionFlags.censored)) return false
  }
  return areSame(yield* contentOf(draft, path, node), content)
})

const wasCensored = ({ desk }: Draft, path: Binary): InvalidChange =>
  new InvalidChange({
    repository: desk.store.repository,
    field: "files",
    detail: `this very content of "${printable(path)}" was censored, so it could not be read back; change it or leave it out`
  })

/** A file's node, and its revision unless it is a parent's. */
export const reviseFile: (
  draft: Draft,
  parents: readonly [Tree, Tree],
  path: Binary,
  edit: FileEdit
) => Drafting<{ readonly node: Node; readonly revision?: NewRevision }> = Effect.fnUntraced(
  function* (draft: Draft, [first, second]: readonly [Tree, Tree], path: Binary, { content, copiedFrom }: FileEdit) {
    const { store } = draft.desk
    const [name, log] = [filelogName(path, store.encoding), yield* filelogOf(draft, path)]
    const nodeIn = (tree: Tree, path: Binary) => Effect.map(tree.lineOf(path), (line) => line?.node ?? nullNode)
    let [p1, p2] = [yield* nodeIn(first, path), yield* nodeIn(second, path)]
    let envelope = noEnvelope

    if (copiedFrom !== undefined) {
      const [inFirst, inSecond] = [yield* nodeIn(first, copiedFrom), yield* nodeIn(second, copiedFrom)]
      const isFromSecond = inSecond !== nullNode && (p2 === nullNode || inFirst === nullNode)
      envelope = new Map(Object.entries({ copy: copiedFrom, copyrev: isFromSecond ? inSecond : inFirst }))
      ;[p1, p2] = [nullNode, isFromSecond ? p1 : p2]
    } else if (p1 === nullNode || p1 === p2) {
      ;[p1, p2] = [p2, nullNode]
    } else if (p2 !== nullNode) {
      const [a, b] = [yield* entryReferenced(store, name, log, p1), yield* entryReferenced(store, name, log, p2)]
      const bases = yield* log.commonAncestors(a.rev, b.rev)
      if (bases.includes(a.rev) || bases.includes(b.rev)) [p1, p2] = [bases.includes(a.rev) ? p2 : p1, nullNode]
    }

    const mayReuse = envelope === noEnvelope && p1 !== nullNode && p2 === nullNode
    if (mayReuse && (yield* hasContent(draft, [path, name, log], p1, content))) return { node: p1 }
    const [text, max] = [joinEnvelope(envelope, content), maxTextSizeOf(store)]
    if (text.length > max)
      return yield* new LimitExceeded({ key: log.key, limit: "maxTextSize", size: text.length, max })
    const node = nodeOf(text, p1, p2)
    yield* isStored(log, node, text)
    return { node, revision: { node, p1, p2, text } }
  },
  (revised, draft, _, path) => Effect.catchTag(revised, "CensoredRevision", () => Effect.fail(wasCensored(draft, path)))
)
