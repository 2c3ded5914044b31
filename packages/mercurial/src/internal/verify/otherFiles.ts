/** The checks of all in a store that is not a revlog. */
import type { ReadError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { problemsOf } from "../format/Refs.js"
import { readRefs } from "../history/readRefs.js"
import { blobKey, blobProblem, fetchAdvice, isLargefile } from "../layout/blobs.js"
import { belongsInFncache, fncacheKey, hasFncache, readFncache } from "../layout/fncache.js"
import { writerOf } from "../layout/RepositoryLayout.js"
import { keyOf } from "../layout/revlogs.js"
import type { VolumeLayout } from "../volume/Volume.js"
import { isAsItWas } from "./concurrentWrites.js"
import type { RepositoryScan } from "./scanRepository.js"
import type { Scanned } from "./scanRevlog.js"

type Check = (layout: VolumeLayout, scan: RepositoryScan) => Effect.Effect<void, ReadError>

/** So many files are named one by one. */
const maxUnlisted = 5

export const checkFncache: Check = Effect.fnUntraced(function* (layout: VolumeLayout, scan: RepositoryScan) {
  const { report, revlogs, unreferenced, activity } = scan
  if (!hasFncache(layout)) return
  const fncache = yield* readFncache(layout)
  const advice = 'run "hg debugrebuildfncache"'
  const whole = { file: fncacheKey(layout) }
  // Both kinds of writer list files only at the end.
  if (activity.transaction || activity.unfinishedCopy) return
  if (!fncache.isWellFormed)
    return report.problem("", "Fncache", `it has an empty or unfinished line; ${advice}`, whole)

  const unlistedOf = ({ name, endings }: Scanned) =>
    endings.filter((it) => !fncache.files.has(name + it)).map((it) => [name, it] as const)
  const suspects = [...revlogs.values()]
    .filter(({ name }) => belongsInFncache(name) && !unreferenced.has(name))
    .filter(({ links }) => !activity.explainsLinks || links.every((link) => link < scan.changesets))
    .filter((revlog) => unlistedOf(revlog).length > 0)
  // A strip since then would have removed their lines legitimately.
  const unlisted = (yield* Effect.filter(suspects, (revlog) => isAsItWas(layout, revlog), { concurrency: 8 })).flatMap(
    unlistedOf
  )
  if (unlisted.length > maxUnlisted)
    return report.warning(
      "",
      "Fncache",
      `it lacks ${unlisted.length} files, so local clones leave them out; ${advice}`,
      whole
    )
  for (const [name, ending] of unlisted) {
    const detail = `the fncache lacks it, so local clones leave it out; ${advice}`
    report.warning(name, "Fncache", detail, { file: keyOf(layout, name + ending) })
  }
})

export const checkRefs: Check = (layout, { report }) =>
  Effect.gen(function* () {
    const { refs, isCurrent } = yield* readRefs(layout)
    const problems = problemsOf(refs)
    // A marker may have been half written just then.
    if (problems.length > 0 && !(yield* isCurrent)) return
    for (const [file, problem] of problems)
      report.problem("", "BadMarks", `${problem}; restore it from a copy`, { file: layout.folder + file })
  })

/** A clone fetches largefiles only as it needs them, so one that is missing is no problem. */
export const checkLargefiles: Check = Effect.fnUntraced(function* (
  layout: VolumeLayout,
  { report, texts, unreferenced }: RepositoryScan
) {
  const seen = new Set<string>()
  for (const [name, blobs] of texts.blobs) {
    for (const [rev, blob] of blobs) {
      if (!isLargefile(blob) || seen.has(blob) || unreferenced.has(name)) continue
      seen.add(blob)
      const snapshot = yield* layout.store.open(blobKey(layout, blob))
      const where = { file: snapshot.key, rev }
      if (Option.isNone(yield* snapshot.size(snapshot.key))) {
        report.warning(name, "BadBlob", `its largefile is missing; ${fetchAdvice(blob)}`, where)
      } else {
        const problem = yield* blobProblem(snapshot, blob)
        if (problem !== undefined) report.problem(name, "BadBlob", problem, where)
      }
    }
  }
})

/** A transaction that was left open. While a writer holds the lock, the warning of that lock says enough. */
export const checkTransaction: Check = Effect.fnUntraced(function* (
  layout: VolumeLayout,
  { report, activity }: RepositoryScan
) {
  const { transaction, hasLooseEnds } = activity
  if (!transaction || transaction.writer === "Copy" || (yield* writerOf(layout)) !== undefined) return
  const where = { file: transaction.key }
  // Its writer may have ended it since, and let go of the lock.
  if ((yield* layout.volume.openTransaction)?.version !== transaction.version) return
  if (transaction.writer === "Commit") {
    const detail = 'a commit is under way, or was interrupted; the next write ends it, and so does "revlog repair"'
    return report.warning("", "UnfinishedCommit", detail, where)
  }
  const detail = 'a transaction is unfinished; if Mercurial is not running, run "hg recover"'
  report[hasLooseEnds ? "problem" : "warning"]("", "Journal", detail, where)
})
