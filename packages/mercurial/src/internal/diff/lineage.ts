/** A file's revisions as one graph, through merges, copies and renames. */
import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { FileRevision } from "../api.js"
import { type ByteString, toByteString } from "../format/ByteString.js"
import { filelogName } from "../format/names.js"
import { contentOf } from "../history/files.js"
import { openReferenced, type Reader, type Reading } from "../history/Reader.js"

export interface Ancestor {
  readonly path: ByteString
  readonly node: string
  /** The changeset that brought it. */
  readonly link: number
  /** The source of a copy comes first. */
  readonly parents: Array<Ancestor>
  readonly read: Reading<Uint8Array>
}

/** Sorts topologically, children first. Link revisions do not guarantee that order. */
const childrenFirst = (all: ReadonlyArray<Ancestor>): Array<Ancestor> => {
  const children = new Map<Ancestor, number>()
  for (const parent of all.flatMap(({ parents }) => parents)) children.set(parent, (children.get(parent) ?? 0) + 1)
  const ready = all.filter((revision) => !children.has(revision))
  const sorted: Array<Ancestor> = []
  for (let next = ready.pop(); next; next = ready.pop()) {
    sorted.push(next)
    for (const parent of next.parents) {
      children.set(parent, children.get(parent)! - 1)
      if (children.get(parent) === 0) ready.push(parent)
    }
  }
  return sorted
}

/** Builds the graph, with the annotated revision first. Each filelog is opened once, and stays open in the scope. */
export const lineageOf = Effect.fnUntraced(function* (reader: Reader, history: ReadonlyArray<FileRevision>) {
  const filelogs = new Map<string, Revlog.Revlog>()
  const ancestors = new Map<string, Ancestor>()
  const parentKeys = new Map<Ancestor, Array<string>>()
  for (const { copy, link, node, rev, ...revision } of history) {
    const path = toByteString(revision.path)
    const filelog =
      filelogs.get(path) ?? (yield* openReferenced(reader.layout, filelogName(path, reader.layout.encoding)))
    filelogs.set(path, filelog)
    const { p1, p2 } = yield* filelog.entry(rev)
    const keys = copy ? [copy.node + toByteString(copy.source)] : []
    for (const parent of [p1, p2]) if (parent !== -1) keys.push((yield* filelog.entry(parent)).node + path)
    const ancestor: Ancestor = { path, node, link, parents: [], read: contentOf(reader, path, filelog, rev) }
    ancestors.set(node + path, ancestor)
    parentKeys.set(ancestor, keys)
  }
  // A narrow clone may lack the source of a copy.
  for (const [{ parents }, keys] of parentKeys) parents.push(...keys.flatMap((key) => ancestors.get(key) ?? []))
  return childrenFirst([...ancestors.values()])
})
