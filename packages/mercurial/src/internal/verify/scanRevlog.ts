import { catchAll, resultOf } from "#effect"
import * as Result from "#effect/Result"
import type { CorruptRevlog, Entry, Node, ReadError, Revlog } from "@revlog/core"
import { type LoadedRevlog, RevlogCheck } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { RevlogName } from "../format/names.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { entriesWithin, keysOf, loadKeys, type RevlogKeys } from "../layout/revlogs.js"
import { retryStale } from "../store/retries.js"
import type { Report } from "./Report.js"

/** What the cross-checks need of a revlog that has been verified and closed. */
export interface Scanned {
  readonly name: RevlogName
  /** `partial`: some texts were not read, so what they refer to is unknown. */
  readonly state: "whole" | "partial" | "unreadable" | "missing"
  readonly nodes: ReadonlyArray<Node>
  readonly links: ReadonlyArray<number>
  /** The endings of its files that are not empty. */
  readonly endings: ReadonlyArray<string>
  readonly version: string
  /** Not reported yet, since it may be a commit in progress. */
  readonly tailDamage: CorruptRevlog | undefined
  readonly unchecked: number
}

export interface Scanning {
  readonly layout: RepositoryLayout
  readonly report: Report
  /** The size that a revlog's index had before an open transaction, if that adds to it. */
  readonly sizeBefore: (name: RevlogName) => number | undefined
  /** Whether the caller checks the texts of a revlog, so that only its entries are checked here. */
  readonly skipsTexts?: ((name: RevlogName, revlog: LoadedRevlog) => boolean) | undefined
}

/** A revlog that was read afresh, or why it could not be. */
export type Loading = Result.Result<{ readonly revlog: LoadedRevlog; readonly keys: RevlogKeys }, ReadError>

export const loadToScan = (layout: RepositoryLayout, name: RevlogName): Effect.Effect<Loading> =>
  keysOf(layout, name).pipe(
    Effect.flatMap((keys) =>
      Effect.map(loadKeys(layout, keys, { create: false }, "nothing"), (revlog) => ({ revlog, keys }))
    ),
    retryStale,
    resultOf
  )

/** Whether an error is about access to the store, and not about the repository. */
const isOurs = (error: ReadError): boolean =>
  error._tag === "EngineUnavailable" ||
  error._tag === "StaleSnapshot" ||
  (error._tag === "StoreFailure" && ["Unreachable", "BadCredentials", "StoreNotFound"].includes(error.reason))

const unread = (name: RevlogName, state: "missing" | "unreadable"): Scanned => ({
  name,
  state,
  nodes: [],
  links: [],
  endings: [],
  version: "",
  tailDamage: undefined,
  unchecked: 0
})

/** The check of one revlog, and the function that reports its outcome. */
const beginScan = (
  { report, sizeBefore, skipsTexts }: Scanning,
  revlog: LoadedRevlog,
  keys: RevlogKeys,
  { start, onProgress, inspect }: Revlog.VerifyOptions
): readonly [RevlogCheck, (verification: Revlog.Verification) => Scanned] => {
  const { name } = keys
  const size = sizeBefore(name)
  const length = size === undefined ? revlog.length : entriesWithin(revlog, size).length
  // Arrays that grow keep room for more, which adds up over thousands of revlogs.
  const [nodes, links] = [new Array<Node>(length), new Array<number>(length)]
  const note = ({ rev, node, link }: Entry): void => {
    nodes[rev] = node
    links[rev] = link
  }
  const check = new RevlogCheck(
    revlog,
    {
      start,
      onProgress,
      inspect: (entry, text, written) => {
        if (entry.rev >= length) return
        note(entry)
        inspect?.(entry, text, written)
      }
    },
    !skipsTexts?.(name, revlog)
  )

  const conclude = ({ problems: found, censored, unchecked }: Revlog.Verification): Scanned => {
    for (let rev = 0; rev < length; rev++) if (nodes[rev] === undefined) note(revlog.entry(rev))
    const { files, version, damage } = revlog.info
    if (files.length === 0 && !damage) return unread(name, "missing")
    const problems = found.filter(
      ({ reason, detail, rev = -1 }) =>
        (reason !== damage?.reason || detail !== damage.detail) && (size === undefined || rev < length)
    )
    for (const { reason, detail, ...where } of problems)
      report.problem(name, reason, detail, {
        ...where,
        changeset: where.rev === undefined ? undefined : links[where.rev]
      })
    for (const rev of censored) if (rev < length) report.censor(name, rev)
    const endings = files.flatMap(({ file, size }) => (size > 0 && keys.endingOf(file)) || [])
    const isWhole =
      !start && problems.every(({ reason }) => reason === "BadSize" || reason === "ExternalTextUnavailable")
    const state = isWhole ? "whole" : "partial"
    return { name, state, nodes, links, endings, version, tailDamage: damage, unchecked: unchecked.length }
  }
  return [check, conclude]
}

const reportUnread = (scanning: Scanning, name: RevlogName, error: ReadError): Effect.Effect<Scanned, ReadError> => {
  if (isOurs(error)) return Effect.fail(error)
  const isMissing = error._tag === "RevlogNotFound" || scanning.sizeBefore(name) === 0
  if (!isMissing) scanning.report.problem(name, "Unreadable", error.message.replace(/\.$/, ""))
  return Effect.succeed(unread(name, isMissing ? "missing" : "unreadable"))
}

/** Verifies one revlog, and reports all but its absence. */
export const scanLoaded = (
  scanning: Scanning,
  name: RevlogName,
  loading: Loading,
  options: Revlog.VerifyOptions
): Effect.Effect<Scanned, ReadError> =>
  Effect.suspend(() => {
    if (Result.isFailure(loading)) return reportUnread(scanning, name, Result.failureOf(loading))
    const { revlog, keys } = Result.successOf(loading)
    const [check, conclude] = beginScan(scanning, revlog, keys, options)
    const verification = revlog.isInline && !options.onProgress ? check.runPlain() : undefined
    if (verification) return Effect.succeed(conclude(verification))
    return catchAll(Effect.map(check.run(), conclude), (error) => reportUnread(scanning, name, error))
  })
