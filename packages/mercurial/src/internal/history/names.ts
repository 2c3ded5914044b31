/** Bookmarks, tags and branches, which is also the order in which Mercurial tries them. */
import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import { parseNames } from "../format/bookmarks.js"
import { byteOrder, type ByteString, toUnicode } from "../format/ByteString.js"
import { linesOf } from "../format/lines.js"
import { branchTip, branchTips } from "./branches.js"
import type { Reader, Reading } from "./Reader.js"
import { readTags } from "./tags.js"
import type { Visibility } from "./Visibility.js"

type Names = (reader: Reader, visibility: Visibility, wanted?: ByteString) => Reading<ReadonlyMap<ByteString, string>>

const kinds: Readonly<Record<"bookmarks" | "tags" | "branches", Names>> = {
  bookmarks: (_, { refs }) => Effect.sync(() => parseNames(linesOf(refs.bookmarks))),
  tags: readTags,
  branches: (reader, visibility, wanted) =>
    wanted === undefined
      ? branchTips(reader, visibility)
      : Effect.map(branchTip(reader, visibility, wanted), (node) => new Map(node && [[wanted, node]]))
}

/** A name that points to a missing changeset is ignored. */
const isHere = (reader: Reader, node: string): Reading<boolean> =>
  Effect.flatMap(reader.changelog, (changelog) => Effect.isSuccess(changelog.entry(node)))

/** Mercurial too takes a name that is not UTF-8 for Latin-1. */
export const listNames = (reader: Reader, kind: keyof typeof kinds): Reading<Map<string, Node>> =>
  Effect.flatMap(reader.visibility, (visibility) => kinds[kind](reader, visibility)).pipe(
    Effect.flatMap((names) => Effect.filter(names, ([, node]) => isHere(reader, node))),
    Effect.map((names) => names.sort(([a], [b]) => byteOrder(a, b))),
    Effect.map((names) => new Map(names.map(([name, node]) => [toUnicode(name) ?? name, node as Node])))
  )

export interface Named {
  readonly kind: keyof typeof kinds
  readonly node: string
}

export const findName: (reader: Reader, name: ByteString) => Reading<Named | undefined> = Effect.fnUntraced(function* (
  reader: Reader,
  name: ByteString
) {
  const visibility = yield* reader.visibility
  for (const kind of ["bookmarks", "tags", "branches"] as const) {
    const names = yield* kinds[kind](reader, visibility, name)
    const latin1 = toUnicode(name)
    const node = names.get(name) ?? (latin1 && toUnicode(latin1) === undefined ? names.get(latin1) : undefined)
    if (node !== undefined && (yield* isHere(reader, node))) return { kind, node }
  }
  return undefined
})
