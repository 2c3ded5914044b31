import { catchAll, fromResult, resultOf } from "#effect"
import type * as Result from "#effect/Result"
import type { CorruptRevlog, Node, ReadError, Revlog } from "@revlog/core"
import { verifyAsOpened } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { RevlogName } from "../format/names.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { entriesWithin, keysOf, type Opened, openKeys } from "../layout/revlogs.js"
import { retryStale } from "../store/retries.js"
import { withoutCache } from "../store/withoutCache.js"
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
}

const uncachedLayouts = new WeakMap<RepositoryLayout, RepositoryLayout>()

/** Made once for a layout, since it is needed for each of thousands of revlogs. */
const uncachedLayoutOf = (layout: RepositoryLayout): RepositoryLayout => {
  const made = uncachedLayouts.get(layout) ?? { ...layout, store: withoutCache(layout.store) }
  uncachedLayouts.set(layout, made)
  return made
}

export const openToScan = (
  layout: RepositoryLayout,
  name: RevlogName
): Effect.Effect<Result.Result<Opened, ReadError>, never, Scope.Scope> =>
  keysOf(layout, name).pipe(
    Effect.flatMap((keys) => Effect.map(openKeys(uncachedLayoutOf(layout), keys), (log) => ({ log, keys }))),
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

const verifyOpened = Effect.fnUntraced(function* (
  { report, sizeBefore }: Scanning,
  { log, keys }: Opened,
  options: Revlog.VerifyOptions
) {
  const { name } = keys
  const size = sizeBefore(name)
  const length = size === undefined ? yield* log.length : (yield* entriesWithin(log, size)).length
  // Arrays that grow keep room for more, which adds up over thousands of revlogs.
  const nodes = new Array<Node>(length)
  const links = new Array<number>(length)
  const note = ({ rev, node, link }: { rev: number; node: Node; link: number }): void => {
    nodes[rev] = node
    links[rev] = link
  }
  let inspected = 0
  const {
    problems: found,
    censored,
    unchecked
  } = yield* verifyAsOpened(log, {
    start: options.start,
    onProgress: options.onProgress,
    inspect: (entry, text, written) => {
      if (entry.rev >= length) return
      inspected++
      note(entry)
      options.inspect?.(entry, text, written)
    }
  })
  if (inspected < length)
    yield* Stream.runForEach(log.entries({ end: length }), (entry) => Effect.sync(() => note(entry)))
  const { files, version, damage } = yield* log.info()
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
    !options.start && problems.every(({ reason }) => reason === "BadSize" || reason === "ExternalTextUnavailable")
  return {
    name,
    state: isWhole ? "whole" : "partial",
    nodes,
    links,
    endings,
    version,
    tailDamage: damage,
    unchecked: unchecked.length
  } satisfies Scanned
})

export const scanOpened = (
  scanning: Scanning,
  name: RevlogName,
  opened: Result.Result<Opened, ReadError>,
  options: Revlog.VerifyOptions
): Effect.Effect<Scanned, ReadError> =>
  catchAll(
    Effect.flatMap(fromResult(opened), (it) => verifyOpened(scanning, it, options)),
    (error) => {
      if (isOurs(error)) return Effect.fail(error)
      const isMissing = error._tag === "RevlogNotFound" || scanning.sizeBefore(name) === 0
      if (!isMissing) scanning.report.problem(name, "Unreadable", error.message.replace(/\.$/, ""))
      return Effect.succeed(unread(name, isMissing ? "missing" : "unreadable"))
    }
  )

/** Verifies one revlog, and reports all but its absence. */
export const scanRevlog = (
  scanning: Scanning,
  name: RevlogName,
  options: Revlog.VerifyOptions
): Effect.Effect<Scanned, ReadError> =>
  Effect.scoped(
    Effect.flatMap(openToScan(scanning.layout, name), (opened) => scanOpened(scanning, name, opened, options))
  )
