import * as Result from "#effect/Result"
import type { ReadError } from "@revlog/core"
import { type LoadedRevlog, readSidedata } from "@revlog/core/internal"
import { changedFilesIn } from "@revlog/sidedata"
import * as Effect from "effect/Effect"
import type { Verification, VerifyOptions } from "../api.js"
import { changelogName, isFilelog } from "../format/names.js"
import { Requirement } from "../format/requirements.js"
import { sidedataProblem } from "../history/changes.js"
import { listFolder, revlogsListed } from "../layout/listing.js"
import { retryStale } from "../store/retries.js"
import type { VolumeLayout } from "../volume/Volume.js"
import { checkFncache, checkLargefiles, checkRefs, checkTransaction } from "./otherFiles.js"
import type { Report } from "./Report.js"
import { scanRepository } from "./scanRepository.js"
import { loadToScan, type Scanning } from "./scanRevlog.js"

type Options = VerifyOptions & Pick<Scanning, "skipsTexts">

/** A concurrent strip makes revisions seem lost, so the repository is then read again. */
const maxPasses = 3

/** Nothing hashes sidedata but its own digests. */
const checkSidedata = Effect.fnUntraced(function* (report: Report, changelog: LoadedRevlog) {
  for (let rev = 0; rev < changelog.length; rev++) {
    // Bytes that cannot be read at all were reported with their revlog.
    const bytes = yield* Effect.catchTag(readSidedata(changelog, rev), "CorruptRevlog", () =>
      Effect.succeed(new Uint8Array())
    )
    const parsed = changedFilesIn(bytes)
    if (Result.isFailure(parsed))
      report.problem(changelogName, "BadSidedata", sidedataProblem(Result.failureOf(parsed)), { rev, changeset: rev })
  }
})

const verifyOnce = Effect.fnUntraced(
  function* (layout: VolumeLayout, { onProgress, skipsTexts }: Options) {
    const changelog = yield* loadToScan(layout, changelogName)
    const locked: Array<string> = []
    const listed = listFolder(layout, layout, (key) => locked.push(key)).pipe(
      Effect.flatMap((listing) => revlogsListed(layout, listing)),
      Effect.map((versions) => [...versions.keys()])
    )
    const found = yield* scanRepository(layout, { changelog, listed, onProgress, skipsTexts })
    const { report, revlogs, unreferenced, changesets, activity } = found
    if (Result.isSuccess(changelog) && layout.requirements.has(Requirement.changedFiles))
      yield* checkSidedata(report, Result.successOf(changelog).revlog)
    for (const check of [checkFncache, checkRefs, checkLargefiles, checkTransaction]) yield* check(layout, found)
    for (const { reason, detail, file } of yield* layout.volume.leftovers(locked))
      report.warning("", reason, detail, { file })

    const inHistory = [...revlogs.values()].filter(({ name }) => !unreferenced.has(name))
    const filelogs = inHistory.filter(({ name }) => isFilelog(name))
    const verification: Verification = {
      changesets,
      files: filelogs.length,
      fileRevisions: filelogs.reduce((sum, { nodes }) => sum + nodes.length, 0),
      ...report.sorted(),
      unchecked: inHistory.reduce((sum, { unchecked }) => sum + unchecked, 0)
    }
    return { verification, mayBeOutdated: activity.hasMoved && verification.problems.length > 0 }
  },

  retryStale
)

export const verify = (layout: VolumeLayout, options: Options = {}, pass = 1): Effect.Effect<Verification, ReadError> =>
  Effect.flatMap(verifyOnce(layout, options), ({ verification, mayBeOutdated }) =>
    mayBeOutdated && pass < maxPasses ? verify(layout, options, pass + 1) : Effect.succeed(verification)
  )
