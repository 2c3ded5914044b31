/** A copy reads what it is about to move, and all of the source before it takes anything from the target. */
import * as Result from "#effect/Result"
import { loadedOf } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type CopyRepositoryError, CorruptRepository, SourceChanged } from "../../RepositoryError.js"
import type { Finding } from "../api.js"
import { areSame } from "../format/ByteString.js"
import { changelogName, type RevlogName } from "../format/names.js"
import { keyOf } from "../layout/revlogs.js"
import { type RepositoryScan, scanRepository } from "../verify/scanRepository.js"
import { type CopyDiff, mayBeStray, ownedOf } from "./CopyDiff.js"
import { isUnchanged } from "./RepositoryState.js"
import { absent, losesText, type RevlogComparison, withoutBlobs } from "./RevlogComparison.js"

export interface CheckedSource extends RepositoryScan {
  /** The revlogs that are no part of history, and are not copied. */
  readonly strays: ReadonlySet<RevlogName>
  /** What is wrong with it, though all that its changesets need is there. */
  readonly problems: ReadonlyArray<Finding>
}

/** With these problems the copy goes on, and reports them. */
const warningReasons: ReadonlyArray<Finding["reason"]> = [
  "UnfinishedCopy",
  "LostChangesets",
  "LimitExceeded",
  "BadCopySource",
  "BadText"
]

/** Mercurial tolerates these problems, so a faithful copy keeps them. */
const toleratedReasons: ReadonlyArray<Finding["reason"]> = [
  "BadLink",
  "UnreferencedNode",
  "MissingFile",
  "MidLineDelta"
]

export const damageOf = (
  { source }: CopyDiff,
  { file, rev, detail }: Pick<Finding, "file" | "rev" | "detail">
): CorruptRepository =>
  new CorruptRepository({
    repository: source.layout.repository,
    file,
    detail: rev === undefined ? detail : `in revision ${rev}, ${detail}`
  })

/** Whether the copy only adds to what an earlier one checked. */
const onlyAdds = (diff: CopyDiff): boolean => {
  const { source, target, shared, rows, comparisons } = diff
  const onlyGrows = ([name, comparison]: readonly [RevlogName, RevlogComparison]): boolean => {
    if (mayBeStray(diff, name, comparison)) return true
    const owned = comparison.entries.slice(0, ownedOf(diff, comparison))
    const isKept = comparison.shared >= owned.length && owned.every(({ link }) => link < source.changesets.length)
    return isKept && !comparison.isRelinked && source.revlogs.has(name)
  }
  return (
    rows.size > 0 &&
    target.inventory.isFinished &&
    shared === target.changesets.length &&
    areSame(source.narrowspec, target.narrowspec) &&
    [...comparisons].every(onlyGrows)
  )
}

const firstToRead = ({ source, rows, current, comparisons }: CopyDiff, name: RevlogName): number => {
  if (current.has(name)) return Infinity
  const { alike, hasNews } = comparisons.get(name) ?? absent
  const row = rows.get(name)
  // A file that has changed, and has no more revisions, may have been damaged. A row lists all of a filelog's blobs.
  return (!hasNews && !isUnchanged(source, name, row, "source")) || row?.blobs ? 0 : alike
}

export const checkSource: (diff: CopyDiff) => Effect.Effect<CheckedSource, CopyRepositoryError, Scope.Scope> =
  Effect.fnUntraced(function* (diff: CopyDiff) {
    const { source, target, comparisons, force } = diff
    const { layout } = source
    const readsAll = !onlyAdds(diff)
    const found = yield* scanRepository(withoutBlobs(layout), {
      changelog: Result.succeed({ revlog: yield* loadedOf(source.changelog.log), keys: source.changelog.keys }),
      changesets: source.changesets.length,
      listed: Effect.succeed([...comparisons.keys()].filter((name) => name !== changelogName)),
      startOf: readsAll ? undefined : (name) => firstToRead(diff, name)
    })
    const { activity, knowsHistory, changesets } = found

    const isNamed = (name: RevlogName): boolean =>
      source.fncache.files.has(`${name}.i`) || (target.inventory.revlogs.has(name) && !force)
    const isStray = ([name, isIntact]: readonly [RevlogName, boolean]): boolean =>
      knowsHistory ? !(isIntact && isNamed(name)) : !isNamed(name) && !(isIntact && readsAll)
    const strays = new Set([...found.unreferenced].filter(isStray).map(([name]) => name))
    found.report.forget(strays)

    const names = new Map([...comparisons.keys()].map((name) => [keyOf(layout, `${name}.i`), name]))
    // The target has the same revision, with another link, to a changeset that it keeps.
    const spoilsLink = ({ reason, file, rev = -1 }: Finding): boolean => {
      const name = names.get(file)
      if (reason !== "BadLink" || name === undefined) return false
      const { shared, entries } = comparisons.get(name)!
      const link = rev < shared ? entries[rev]?.link : undefined
      return link !== undefined && link < diff.shared && link !== found.revlogs.get(name)!.links[rev]
    }
    const isFatal = (problem: Finding): boolean =>
      warningReasons.includes(problem.reason)
        ? problem.reason === "UnfinishedCopy" && changesets === 0
        : (losesText(problem) && !toleratedReasons.includes(problem.reason)) || spoilsLink(problem)

    const { problems } = found.report.sorted()
    const fatal = problems.find(isFatal)
    if (!fatal) return { ...found, strays, problems: problems.filter(({ reason }) => warningReasons.includes(reason)) }
    if (activity.hasMoved) return yield* new SourceChanged({ repository: layout.repository })
    const torn = activity.torn.find(({ tailDamage }) => tailDamage!.file === fatal.file)
    return yield* torn?.tailDamage ?? damageOf(diff, fatal)
  })
