import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { ChangesetInfo, LoggedChangeset } from "../api.js"
import { textOf, toText } from "../format/ByteString.js"
import { Phase, phaseName } from "../format/phases.js"
import { retryStale } from "../store/retries.js"
import { branchOf, defaultBranch } from "./branches.js"
import { readChangeset } from "./changesets.js"
import { listNames } from "./names.js"
import { type Reader, type Reading, unlessStripped } from "./Reader.js"

/** The fields that never change. */
type Recorded = Omit<ChangesetInfo, "bookmarks" | "tags" | "phase">

export const recordedOf = (changeset: LoggedChangeset): Recorded => {
  const { rev, node, p1, p2, manifest, user, time, offset, files, description } = changeset
  const branch = toText(branchOf(changeset))
  return {
    rev,
    node,
    p1,
    p2,
    manifest,
    user: textOf(user),
    time,
    offset,
    branch,
    files: files.map(textOf),
    description: textOf(description)
  }
}

const nullChangeset: ChangesetInfo = {
  rev: -1,
  node: nullNode,
  p1: -1,
  p2: -1,
  manifest: nullNode,
  user: "",
  time: 0,
  offset: 0,
  branch: defaultBranch,
  files: [],
  description: "",
  bookmarks: [],
  tags: [],
  phase: "public"
}

const byNode = (names: ReadonlyMap<string, Node>): Map<Node, Array<string>> => {
  const found = new Map<Node, Array<string>>()
  for (const [name, node] of names) found.set(node, [...(found.get(node) ?? []), name])
  return found
}

/** Reads the names and the phases once, and gives a function that adds them to a changeset. */
const refsReader = Effect.fnUntraced(function* (reader: Reader) {
  const visibility = yield* reader.visibility
  const phases = yield* visibility.phases
  const [bookmarks, tags] = [
    byNode(yield* listNames(reader, "bookmarks")),
    byNode(yield* unlessStripped(reader, visibility.graph, listNames(reader, "tags")))
  ]
  return (changeset: Recorded): ChangesetInfo => ({
    ...changeset,
    bookmarks: bookmarks.get(changeset.node) ?? [],
    tags: tags.get(changeset.node) ?? [],
    phase: phaseName(phases[visibility.graph.revOf(changeset.node)!] ?? Phase.draft)
  })
}, retryStale)

export const withRefs = (reader: Reader, changesets: ReadonlyArray<LoggedChangeset>): Reading<Array<ChangesetInfo>> =>
  Effect.map(refsReader(reader), (addRefs) => changesets.map(recordedOf).map(addRefs))

/** Caches the last changeset, which is usually the head and can list every file. */
const lastRead = new WeakMap<Reader, Recorded>()

export const readInfo = Effect.fnUntraced(function* (reader: Reader, node: Node) {
  if (node === nullNode) return nullChangeset
  const [last, { graph }] = [lastRead.get(reader), yield* reader.visibility]
  const recorded =
    last?.node === node && last.rev === graph.revOf(node) ? last : recordedOf(yield* readChangeset(reader, node))
  lastRead.set(reader, recorded)
  return (yield* refsReader(reader))(recorded)
})
