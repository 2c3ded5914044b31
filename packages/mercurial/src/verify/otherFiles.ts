/** The checks of all in a store that is not a revlog. */
import type { ReadError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { intentKey } from "../intent/Intent.js"
import { flawsOf, readMarks } from "../marks/Marks.js"
import { blobFlaw, blobKey, fetchAdvice, isLargefile } from "../store/blobs.js"
import { belongsInFncache, fncacheKey, hasFncache, readFncache } from "../store/fncache.js"
import { isOwnJournal, journalKey, parseJournal } from "../store/journal.js"
import { readFile } from "../store/plainFiles.js"
import { keyOf } from "../store/revlogs.js"
import { type Store, writerOf } from "../store/Store.js"
import { isAsItWas } from "./looseEnds.js"
import type { Scanned } from "./scan.js"
import type { Survey } from "./survey.js"

type Check = (store: Store, survey: Survey) => Effect.Effect<void, ReadError>

/** So many files are named one by one. */
const maxUnlisted = 5

export const checkFncache: Check = Effect.fnUntraced(function* (store: Store, survey: Survey) {
  const { report, revlogs, unreferenced, activity } = survey
  if (!hasFncache(store)) return
  const fncache = yield* readFncache(store)
  const advice = 'run "hg debugrebuildfncache"'
  const whole = { file: fncacheKey(store) }
  // Both kinds of writer list files only at the end.
  if (activity.hasJournal || activity.isUnfinishedCopy) return
  if (!fncache.isWellFormed)
    return report.problem("", "Fncache", `it has an empty or unfinished line; ${advice}`, whole)

  const unlistedOf = ({ name, endings }: Scanned) =>
    endings.filter((it) => !fncache.files.has(name + it)).map((it) => [name, it] as const)
  const suspects = [...revlogs.values()]
    .filter(({ name }) => belongsInFncache(name) && !unreferenced.has(name))
    .filter(({ links }) => !activity.explainsLinks || links.every((link) => link < survey.changesets))
    .filter((revlog) => unlistedOf(revlog).length > 0)
  // A strip since then would have unlisted them rightly.
  const unlisted = (yield* Effect.filter(suspects, (revlog) => isAsItWas(store, revlog), { concurrency: 8 })).flatMap(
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
    report.warning(name, "Fncache", detail, { file: keyOf(store, name + ending) })
  }
})

export const checkMarks: Check = (store, { report }) =>
  Effect.gen(function* () {
    const { marks, isCurrent } = yield* readMarks(store)
    const flaws = flawsOf(marks)
    // A marker may have been half written just then.
    if (flaws.length > 0 && !(yield* isCurrent)) return
    for (const [file, flaw] of flaws)
      report.problem("", "BadMarks", `${flaw}; restore it from a copy`, { file: store.folder + file })
  })

/** A clone fetches largefiles only as it needs them, so one that is missing is no problem. */
export const checkLargefiles: Check = Effect.fnUntraced(function* (
  store: Store,
  { report, references, unreferenced }: Survey
) {
  const seen = new Set<string>()
  for (const [name, blobs] of references.blobs) {
    for (const [rev, blob] of blobs) {
      if (!isLargefile(blob) || seen.has(blob) || unreferenced.has(name)) continue
      seen.add(blob)
      const snapshot = yield* store.bytes.open(blobKey(store, blob))
      const where = { file: snapshot.key, rev }
      if (Option.isNone(yield* snapshot.size(snapshot.key))) {
        report.warning(name, "BadBlob", `its largefile is missing; ${fetchAdvice(blob)}`, where)
      } else {
        const flaw = yield* blobFlaw(snapshot, blob)
        if (flaw !== undefined) report.problem(name, "BadBlob", flaw, where)
      }
    }
  }
})

/** Who is writing, or has left something half done. */
export const checkWriters: Check = Effect.fnUntraced(function* (store: Store, { report, activity }: Survey) {
  const writer = yield* writerOf(store)
  const journal = activity.hasJournal && (yield* readFile(store.bytes, journalKey(store)))
  const unfinished = "a commit is under way, or was interrupted; the next write ends it"
  if (writer !== undefined) {
    const detail = `${writer} holds Mercurial's lock, and what it is writing was not checked; if that process is gone, remove this file`
    report.warning("", "Lock", detail, { file: `${store.folder}lock` })
  } else if (activity.isUnfinishedCommit && activity.hasLooseEnds && !activity.hasMoved) {
    report.warning("", "UnfinishedCommit", unfinished, { file: intentKey(store) })
  } else if (journal && isOwnJournal(parseJournal(journal, undefined))) {
    report.warning("", "UnfinishedCommit", `${unfinished}, and so does "hg recover"`, { file: journalKey(store) })
  } else if (journal) {
    const detail = 'a transaction is unfinished; if Mercurial is not running, run "hg recover"'
    // The next writer may have begun since.
    const severity = activity.hasLooseEnds && (yield* writerOf(store)) === undefined ? "problem" : "warning"
    report[severity]("", "Journal", detail, { file: journalKey(store) })
  }
})
