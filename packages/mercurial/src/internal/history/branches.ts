import { runCollect } from "#effect"
import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type ByteString, toByteString } from "../format/ByteString.js"
import { type Changeset, parseChangeset } from "../format/changeset.js"
import { changelogName } from "../format/names.js"
import { parseOrCorrupt, type Reader, type Reading } from "./Reader.js"
import type { Visibility } from "./Visibility.js"

export const defaultBranch = "default"

export const branchOf = ({ extras }: Changeset): ByteString => {
  const name = extras.get("branch")
  return name ? toByteString(name) : defaultBranch
}

const maxWindow = 8192

interface Branch {
  head: Node
  /** While its head is closed: its changesets so far, and their parents. An open head is in neither's past. */
  closed?: { readonly revs: Set<number>; readonly parents: Set<number> } | undefined
}

/** From the tip back, and no further than the open head of `wanted`, which is nearly always the tip itself. */
const findHeads = Effect.fnUntraced(function* (reader: Reader, visibility: Visibility, wanted: ByteString | undefined) {
  const [changelog, hidden] = [yield* reader.changelog, yield* visibility.hidden]
  const branches = new Map<ByteString, Branch>()
  const isFound = (): boolean => branches.has(wanted!) && !branches.get(wanted!)!.closed
  for (let end = visibility.length, window = 1; end > 0 && !isFound(); window = Math.min(8 * window, maxWindow)) {
    const start = Math.max(0, end - window)
    const revisions =
      window === 1
        ? [{ entry: yield* changelog.entry(start), text: yield* changelog.read(start) }]
        : [...(yield* runCollect(changelog.stream({ start, end })))].reverse()
    for (const { entry, text } of revisions) {
      const { rev, node, p1, p2 } = entry
      if (hidden.has(rev)) continue
      const changeset = yield* parseOrCorrupt(reader.layout, changelogName, rev, parseChangeset(text))
      const [name, isOpen] = [branchOf(changeset), !changeset.extras.has("close")]
      if (!branches.has(name))
        branches.set(name, { head: node, closed: isOpen ? undefined : { revs: new Set(), parents: new Set() } })
      const { closed } = branches.get(name)!
      if (!closed) continue
      const mayBeHead = isOpen && !closed.parents.has(rev)
      if (mayBeHead && !(yield* changelog.descendants(rev)).some((it) => closed.revs.has(it)))
        branches.set(name, { head: node })
      closed.revs.add(rev)
      closed.parents.add(p1).add(p2)
    }
    end = start
  }
  return new Map(
    [...branches].flatMap(([name, { head }]) => (isFound() && name !== wanted ? [] : [[name, head] as const]))
  )
})

/** What has been found, and whether that is every branch. */
const remembered = new WeakMap<
  Visibility,
  { readonly heads: ReadonlyMap<ByteString, Node>; readonly isWhole: boolean }
>()

/** The head of each branch, or at least of `wanted`: its last that is open, else its last. */
export const branchHeads = (
  reader: Reader,
  visibility: Visibility,
  wanted?: ByteString
): Reading<ReadonlyMap<ByteString, Node>> =>
  Effect.suspend(() => {
    const known = remembered.get(visibility)
    if (known && (known.isWhole || known.heads.has(wanted!))) return Effect.succeed(known.heads)
    return Effect.map(findHeads(reader, visibility, wanted), (found) => {
      const heads = new Map([...(known?.heads ?? []), ...found])
      remembered.set(visibility, { heads, isWhole: !found.has(wanted!) })
      return heads
    })
  })
