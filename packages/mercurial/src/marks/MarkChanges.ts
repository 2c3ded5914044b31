import { Natural, Tuple } from "#effect/schema"
import { Node } from "@revlog/core"
import * as Schema from "effect/Schema"
import { toBytes } from "../texts/binary.js"
import { parseNames, withBookmarks } from "./bookmarks.js"
import { linesOf } from "./lines.js"
import { formatRoot, parseRoot, type Root, rootsIn } from "./phases.js"

export const Roots = Schema.Array(Tuple([Schema.String, Natural]))

const Move = Schema.Struct({ name: Schema.String, from: Schema.NullOr(Schema.String), to: Schema.NullOr(Node) })

export type Move = typeof Move.Type

/** What takes effect at once, unlike a new root. Making the changes twice is like making them once. */
export const MarkChanges = Schema.Struct({ droppedRoots: Roots, bookmarks: Schema.Array(Move) })

export type MarkChanges = typeof MarkChanges.Type

/** A bookmark that is no longer at `from` has been moved since, and stays. */
export const withMoves = (file: Uint8Array | undefined, moves: ReadonlyArray<Move>): Uint8Array | undefined => {
  const now = parseNames(linesOf(file))
  const due = moves.filter(({ name, from }) => (now.get(name) ?? null) === from)
  return withBookmarks(file, new Map(due.map(({ name, to }) => [name, to ?? undefined])))
}

export const withRoots = (
  file: Uint8Array | undefined,
  added: ReadonlyArray<Root>,
  dropped: ReadonlyArray<Root>
): Uint8Array | undefined => {
  const lines = linesOf(file)
  const [present, gone] = [new Set(rootsIn(lines).map(formatRoot)), new Set(dropped.map(formatRoot))]
  const kept = lines.filter((line) => !gone.has(formatRoot(parseRoot(line) ?? ["", 0])))
  const more = added.map(formatRoot).filter((line) => !present.has(line))
  return more.length === 0 && kept.length === lines.length ? file : toBytes([...kept, ...more, ""].join("\n"))
}
