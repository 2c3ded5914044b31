import { type Node, type Revlog, StaleSnapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import { type ByteString, toByteString } from "../format/ByteString.js"
import { type Changeset, parseChangeset } from "../format/changeset.js"
import { changelogName } from "../format/names.js"
import type { Graph } from "./Graph.js"
import { parseOrCorrupt, type Reader, type Reading } from "./Reader.js"
import type { Visibility } from "./Visibility.js"

export const defaultBranch = "default"

export const branchOf = ({ extras }: Changeset): ByteString => {
  const name = extras.get("branch")
  return name ? toByteString(name) : defaultBranch
}

const maxWindow = 8192

/** What a changeset says of its branch. */
interface Label {
  readonly branch: ByteString
  readonly isClosed: boolean
}

/** The labels that have been read through one handle. While history only grows, each is read once. */
const known = new WeakMap<Revlog.Revlog, { readonly graph: Graph; readonly labels: Array<Label | undefined> }>()

/** Reads the labels from `start` up to `end`, and gives all that are known, by revision. */
const readLabels = Effect.fnUntraced(function* (reader: Reader, graph: Graph, start: number, end: number) {
  const changelog = yield* reader.changelog
  const old = known.get(changelog) ?? { graph, labels: [] }
  const shared = old.graph.sharedLength(graph)
  const labels = shared < Math.min(old.graph.length, graph.length) ? old.labels.slice(0, shared) : old.labels
  if (labels !== old.labels || graph.length >= old.graph.length) known.set(changelog, { graph, labels })

  while (start < end && labels[start]) start++
  while (start < end && labels[end - 1]) end--
  let last: Label | undefined
  const note = ({ entry: { rev, node }, text }: Revlog.Revision): Reading<void> =>
    node !== graph.node(rev)
      ? Effect.fail(new StaleSnapshot({ key: changelog.key }))
      : Effect.map(parseOrCorrupt(reader.layout, changelogName, rev, parseChangeset(text)), (changeset) => {
          const [branch, isClosed] = [branchOf(changeset), changeset.extras.has("close")]
          labels[rev] = last = last?.branch === branch && last.isClosed === isClosed ? last : { branch, isClosed }
        })
  // Reading one changeset is faster than setting up a stream.
  if (end - start === 1) yield* note({ entry: yield* changelog.entry(start), text: yield* changelog.read(start) })
  else if (start < end) yield* Stream.runForEach(changelog.stream({ start, end }), note)
  return start < end && !labels[end - 1] ? yield* new StaleSnapshot({ key: changelog.key }) : labels
})

/**
 * The heads of each branch, closed ones too, oldest first. A head has no descendant on its branch, not even by way of
 * other branches.
 */
export const headsByBranch = (
  reader: Reader,
  graph: Graph,
  isVisible: (rev: number) => boolean
): Reading<Map<ByteString, Array<number>>> =>
  Effect.map(readLabels(reader, graph, 0, graph.length), (labels) => {
    const childless = new Map<ByteString, Set<number>>()
    for (const rev of graph.revsWhere(isVisible)) {
      const { branch } = labels[rev]!
      const revs = childless.get(branch) ?? childless.set(branch, new Set()).get(branch)!
      revs.add(rev).delete(graph.p1(rev))
      revs.delete(graph.p2(rev))
    }
    return new Map(
      Array.from(childless, ([branch, [...revs]]) => {
        const parents = revs.flatMap((rev) => [graph.p1(rev), graph.p2(rev)]).filter((rev) => rev >= 0)
        const isBelow = revs.length > 1 ? graph.withAncestors(parents) : []
        return [branch, revs.filter((rev) => !isBelow[rev])]
      })
    )
  })

/** Whether a changeset is a head of its branch. It reads only what has come since, and nothing if that has no descendant of it. */
export const isBranchHead = Effect.fnUntraced(function* (
  reader: Reader,
  graph: Graph,
  isVisible: (rev: number) => boolean,
  head: number
): Effect.fn.Return<boolean, ReadRepositoryError> {
  const family = new Set([head])
  for (let rev = head + 1; rev < graph.length; rev++)
    if (isVisible(rev) && (family.has(graph.p1(rev)) || family.has(graph.p2(rev)))) family.add(rev)
  if (family.size === 1) return true
  const labels = yield* readLabels(reader, graph, head, graph.length)
  return [...family].every((rev) => rev === head || labels[rev]!.branch !== labels[head]!.branch)
})

/** The head that the name of each branch stands for: its last that is open, else its last. */
export const branchTips = Effect.fnUntraced(function* (
  reader: Reader,
  { graph, hidden }: Visibility
): Effect.fn.Return<Map<ByteString, Node>, ReadRepositoryError> {
  const revs = yield* hidden
  const heads = yield* headsByBranch(reader, graph, (rev) => !revs.has(rev))
  const labels = yield* readLabels(reader, graph, 0, graph.length)
  return new Map(
    Array.from(heads, ([branch, revs]) => [
      branch,
      graph.node(revs.findLast((rev) => !labels[rev]!.isClosed) ?? revs.at(-1)!)
    ])
  )
})

/** The same for one branch. It reads from the tip back, since that is nearly always the answer. */
export const branchTip = Effect.fnUntraced(function* (
  reader: Reader,
  visibility: Visibility,
  branch: ByteString
): Effect.fn.Return<Node | undefined, ReadRepositoryError> {
  const [{ graph }, hidden] = [visibility, yield* visibility.hidden]
  for (let end = graph.length, window = 1; end > 0; end -= window, window = Math.min(8 * window, maxWindow)) {
    const start = Math.max(0, end - window)
    const labels = yield* readLabels(reader, graph, start, end)
    for (let rev = end - 1; rev >= start; rev--)
      if (labels[rev]!.branch === branch && !hidden.has(rev))
        return labels[rev]!.isClosed ? (yield* branchTips(reader, visibility)).get(branch) : graph.node(rev)
  }
  return undefined
})
