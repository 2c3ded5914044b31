/** Finds which revlogs a copy has to compare, and how the target's differ from the source's. */
import type { ReadError } from "@revlog/core"
import { forEachPooled } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { changelogName, manifestName, type RevlogName } from "../format/names.js"
import type { Row } from "../layout/inventory.js"
import { haveSameNode, sharedLength } from "../layout/revlogs.js"
import { isUnchanged } from "./RepositoryState.js"
import { absent, compare, type RevlogComparison } from "./RevlogComparison.js"
import type { Source } from "./source.js"
import type { Target } from "./target.js"

/** One copy. */
export interface CopyRequest {
  readonly source: Source
  readonly target: Target
  /** A digest of the source's name and of whether the copy rewrites. */
  readonly origin: string
  /** A digest of the source's `id`. */
  readonly sourceId: string
  readonly rewrite: boolean
  readonly force: boolean
  readonly concurrency: number
}

export interface CopyDiff extends CopyRequest {
  /** The changesets that both have. */
  readonly shared: number
  /** The inventory's rows, if they are valid for this copy. */
  readonly rows: ReadonlyMap<RevlogName, Row>
  /** The rows of the revlogs that have changed on neither side. The changelog is never among them. */
  readonly current: ReadonlyMap<RevlogName, Row>
  /** The comparisons of the other revlogs. */
  readonly comparisons: ReadonlyMap<RevlogName, RevlogComparison>
}

export const findDiff: (request: CopyRequest) => Effect.Effect<CopyDiff, ReadError> = Effect.fnUntraced(function* (
  request: CopyRequest
) {
  const { source, target, origin, rewrite, force, concurrency } = request
  const { inventory } = target
  const rows =
    inventory.origin === origin && inventory.written && !force ? inventory.revlogs : new Map<RevlogName, Row>()
  const isVouchedFor = (name: RevlogName): boolean => isUnchanged(target, name, rows.get(name), "target")
  const isCurrent = ([name, row]: readonly [RevlogName, Row]): boolean =>
    name !== changelogName &&
    isVouchedFor(name) &&
    isUnchanged(source, name, row, "source") &&
    row.link < source.changesets.length
  const current = new Map([...rows].filter(isCurrent))

  const comparisons = new Map<RevlogName, RevlogComparison>()
  const sides = { source: source.layout, target: target.layout, rewrite }
  const names = [...new Set([...source.revlogs.keys(), ...target.revlogs.keys(), ...rows.keys()])]
  const changed = names.filter((name) => !current.has(name))
  for (const name of changed) comparisons.set(name, absent)
  yield* forEachPooled(
    changed.filter((name) => target.revlogs.has(name)),
    concurrency,
    (name) => Effect.map(compare(sides, name, !force && !isVouchedFor(name)), (it) => void comparisons.set(name, it))
  )
  return {
    ...request,
    shared: sharedLength(target.changesets, source.changesets, haveSameNode),
    rows,
    current,
    comparisons
  }
})

/** How many of the target's revisions are not the leftovers of an unfinished copy. */
export const ownedOf = ({ target }: CopyRequest, { entries }: RevlogComparison): number =>
  target.inventory.isFinished
    ? entries.length
    : entries.findLastIndex(({ link }) => link < target.changesets.length) + 1

/** Whether nothing says that a revlog of the target is part of its history, as when a sync service has left it. */
export const mayBeStray = ({ target, shared }: CopyDiff, name: RevlogName, { entries }: RevlogComparison): boolean =>
  name !== changelogName &&
  name !== manifestName &&
  !target.inventory.revlogs.has(name) &&
  !target.fncache.files.has(`${name}.i`) &&
  entries.every(({ link }) => link < shared)
