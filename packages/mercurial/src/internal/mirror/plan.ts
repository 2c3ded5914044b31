/** All that a copy decides, and all that it refuses, before it writes anything. */
import { Diverged, type Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { CopyRepositoryError } from "../../RepositoryError.js"
import type { Finding, Omission } from "../api.js"
import { changelogName, type RevlogName } from "../format/names.js"
import type { Blob } from "../layout/blobs.js"
import { keyOf } from "../layout/revlogs.js"
import type { Scanned } from "../verify/scanRevlog.js"
import { type CheckedSource, checkSource, damageOf } from "./checkSource.js"
import { compareRefs, type RefsPlan } from "./compareRefs.js"
import { type CopyDiff, type CopyRequest, findDiff, mayBeStray, ownedOf } from "./CopyDiff.js"
import { absent, type RevlogComparison } from "./RevlogComparison.js"

/** What one revlog of the target is to become. */
export interface Task {
  readonly name: RevlogName
  /** How many of the source's revisions it gets. With none, it goes. */
  readonly length: number
  /** The node of the last of them. */
  readonly lastNode: string | undefined
  /** The blobs that they stand for. */
  readonly blobs: ReadonlyArray<Blob>
  readonly comparison: RevlogComparison
}

export interface Plan extends CopyDiff {
  /** For the revlogs that are not current, but for the changelog. */
  readonly tasks: ReadonlyArray<Task>
  readonly refsPlan: RefsPlan
  readonly sourceProblems: ReadonlyArray<Finding>
  /** Of the source's revlogs. */
  readonly omitted: ReadonlyArray<Omission>
}

/** How many revisions from the start the history needs. A damaged link must not make one seem newer than it is. */
const neededOf = ({ texts, changesets }: CheckedSource, { name, nodes, links }: Scanned): number => {
  const firstUse = (node: Node): number => texts.references.get(name)?.nodes.get(node) ?? Infinity
  return nodes.findLastIndex((node, rev) => links[rev]! < changesets || firstUse(node) < changesets) + 1
}

const tasksOf = (diff: CopyDiff, checked: CheckedSource): Array<Task> => {
  const { current, comparisons, force } = diff
  const names = new Set([...comparisons.keys(), ...checked.revlogs.keys()])
  return [...names].flatMap((name) => {
    if (name === changelogName || current.has(name)) return []
    const comparison = comparisons.get(name) ?? absent
    const scanned = checked.strays.has(name) ? undefined : checked.revlogs.get(name)
    const length = scanned ? neededOf(checked, scanned) : 0
    const isLeftAlone =
      comparison === absent || (mayBeStray(diff, name, comparison) && (!force || comparison.entries.length === 0))
    if (length === 0 && isLeftAlone) return []
    const blobs = [...(checked.texts.blobs.get(name) ?? [])].flatMap(([rev, blob]) => (rev < length ? [blob] : []))
    return [{ name, length, lastNode: scanned?.nodes[length - 1], blobs: [...new Set(blobs)], comparison }]
  })
}

const omissionsOf = ({ source: { layout }, current }: CopyDiff, checked: CheckedSource): Array<Omission> =>
  [...checked.revlogs.values()].flatMap((revlog): Array<Omission> => {
    const { name, nodes, state } = revlog
    if (name === changelogName || current.has(name)) return []
    const [key, needed] = [keyOf(layout, `${name}.i`), neededOf(checked, revlog)]
    if (checked.strays.has(name) && (needed > 0 || state === "unreadable" || revlog.tailDamage))
      return [{ kind: "Other", name: key, detail: "a file that is no part of history" }]
    const isExplained =
      checked.activity.explainsLinks || checked.problems.some(({ reason }) => reason === "LostChangesets")
    return needed === nodes.length || isExplained
      ? []
      : [{ kind: "Revisions", name: key, detail: `its revisions from ${needed} on, which belong to no changeset` }]
  })

/** A source that may have lost changesets must not take them, or any bookmarks or phases, from the target, forced or not. */
const lossOf = (diff: CopyDiff, checked: CheckedSource, tasks: ReadonlyArray<Task>, refs: RefsPlan) => {
  const { source, target, shared } = diff
  const known = checked.problems.find(({ reason }) => reason === "UnfinishedCopy" || reason === "LostChangesets")
  if (shared === target.changesets.length) return refs.validationError && known
  if (known) return known
  const witness = checked.activity.explainsLinks
    ? undefined
    : tasks.find(({ length, comparison }) => comparison.shared > length)
  const detail = witness && `it has lost changesets to which ${keyOf(source.layout, `${witness.name}.i`)} still links`
  return detail && { file: source.changelog.log.key, rev: undefined, detail }
}

/** What a copy may not overwrite unless it is forced. */
const validationErrorOf = (
  diff: CopyDiff,
  { name, length, comparison }: Omit<Task, "lastNode" | "blobs">
): Diverged | undefined => {
  const key = keyOf(diff.target.layout, `${name}.i`)
  const { damage, shared, uncensored } = comparison
  if (damage) return new Diverged({ key: damage.file, rev: -1, detail: `damage (${damage.detail})` })
  const rev = uncensored ?? Math.min(shared, length)
  return rev < ownedOf(diff, comparison) ? new Diverged({ key, rev }) : undefined
}

export const makePlan: (request: CopyRequest) => Effect.Effect<Plan, CopyRepositoryError, Scope.Scope> =
  Effect.fnUntraced(function* (request: CopyRequest) {
    const diff = yield* findDiff(request)
    const checked = yield* checkSource(diff)
    const tasks = tasksOf(diff, checked)
    const refsPlan = compareRefs(diff)
    const loss = lossOf(diff, checked, tasks, refsPlan)
    if (loss) return yield* damageOf(diff, loss)

    const changelog = {
      name: changelogName,
      length: checked.changesets,
      comparison: diff.comparisons.get(changelogName) ?? absent
    }
    for (const task of request.force ? [] : [changelog, ...tasks]) {
      const validationError = validationErrorOf(diff, task)
      if (validationError) return yield* validationError
    }
    if (refsPlan.validationError && !request.force) return yield* refsPlan.validationError
    return {
      ...diff,
      tasks,
      refsPlan,
      sourceProblems: checked.problems,
      omitted: omissionsOf(diff, checked)
    }
  })
