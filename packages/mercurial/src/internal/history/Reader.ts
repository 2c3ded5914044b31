import { catchAll, fromResult, makeSemaphore, provideScope, Service } from "#effect"
import * as Result from "#effect/Result"
import type { Entry, Node, Revlog, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { CorruptRepository, type ReadRepositoryError } from "../../RepositoryError.js"
import { changelogName, manifestName, type RevlogName } from "../format/names.js"
import type { Parsed } from "../format/Parsed.js"
import { type Extent, readExtent } from "../layout/narrow.js"
import { type Store, together } from "../layout/RepositoryLayout.js"
import { keyOf, openRevlog } from "../layout/revlogs.js"
import { KnownFiles } from "../store/KnownFiles.js"
import { once } from "../store/once.js"
import { withCommit } from "../store/wrapping.js"
import type { Storage } from "../volume/Volume.js"
import { readMarks } from "./readRefs.js"
import { makeOutlook, type Outlook } from "./Visibility.js"

export type Reading<A, R = never> = Effect.Effect<A, ReadRepositoryError, R>

/** What reading history keeps open. Each part is opened on first use, so that a damaged one spoils only its uses. */
export interface Reader {
  readonly store: Storage
  readonly files: KnownFiles
  readonly changelog: Reading<Revlog.Revlog>
  /** Refreshes it, and nothing else. */
  readonly latestChangelog: Reading<Revlog.Revlog>
  /** For the changelog as its handle has it now. */
  readonly outlook: Reading<Outlook>
  readonly manifest: Reading<Revlog.Revlog>
  readonly extent: Reading<Extent>
  /** The changelog and the marks. Other revlogs are refreshed when they lack a node. */
  readonly refresh: Reading<void>
  /** Moves to what the volume shows, as after a transaction, without asking its store. */
  readonly catchUp: Reading<void>
  /** Whether the changelog has been read. Until then the volume may be as old as the repository's handle. */
  readonly isLoaded: () => boolean
}

const corrupt = (store: Store, name: RevlogName, detail: string): CorruptRepository =>
  new CorruptRepository({ repository: store.repository, file: keyOf(store, `${name}.i`), detail })

/** Fails where a text of the revlog could not be parsed. */
export const sound = <A>(store: Store, name: RevlogName, rev: number | Node, parsed: Parsed<A>): Reading<A> =>
  fromResult(Result.mapError(parsed, (flaw) => corrupt(store, name, `in revision ${rev}, ${flaw}`)))

/** Opens a revlog that history refers to. */
export const openReferenced = (
  store: Store,
  name: RevlogName,
  options?: Revlog.OpenOptions
): Reading<Revlog.Revlog, Scope.Scope> =>
  Effect.catchTag(openRevlog(store, name, options), "RevlogNotFound", () => corrupt(store, name, "it is missing"))

/** The entry of a node that history refers to. The revlog may have been opened a moment before the changelog. */
export const entryReferenced = (store: Store, name: RevlogName, log: Revlog.Revlog, node: Node): Reading<Entry> =>
  log.entry(node).pipe(
    catchAll(() => Effect.andThen(log.refresh(), log.entry(node))),
    Effect.catchTag("RevisionNotFound", () =>
      Effect.flatMap(log.info(), ({ files }) =>
        corrupt(store, name, files.length > 0 ? `it lacks revision ${node}` : "it is missing")
      )
    )
  )

/** While this is provided, each refresh of a reader's changelog refreshes the volume first. */
export class Watching extends Service("revlog/Watching")<Watching, true>() {}

const watchable = (store: Storage): Store => {
  const { bytes, volume } = store
  const open: typeof bytes.open = (key) =>
    Effect.flatMap(Effect.serviceOption(Watching), (watching) =>
      Option.isSome(watching) ? Effect.flatMap(volume.refresh, () => bytes.open(key)) : bytes.open(key)
    )
  return { ...store, bytes: { ...withCommit(bytes, (...commit) => bytes.commit(...commit)), open } }
}

/** A transaction's reader has nothing to refresh, since the volume does that. */
export const makeReader = (
  store: Storage,
  refreshVolume = store.volume.refresh
): Effect.Effect<Reader, never, Scope.Scope> =>
  Effect.map(Effect.scope, (scope) => {
    const [files, inTurn] = [new KnownFiles(), makeSemaphore(1).withPermits(1)]
    const open = (store: Store, name: RevlogName) => provideScope(openRevlog(store, name, { create: true }), scope)
    let current: Outlook | undefined
    let handle: Revlog.Revlog | undefined

    const latest = (refresh: Effect.Effect<void, StoreError>): Reading<Revlog.Revlog> =>
      Effect.suspend(() => {
        // The first look seldom finds news, so the changelog is opened beside it, and saves a round trip.
        const opened = handle
          ? Effect.as(refresh, handle)
          : Effect.map(Effect.all([open(watchable(store), changelogName), refresh], together(store)), ([log]) => log)
        return Effect.flatMap(opened, (log) => Effect.map(log.refresh(), () => (handle = log)))
      })

    // After the changelog: writers store a phase root first, so the other order could show a secret changeset without it.
    const look = (changelog: Revlog.Revlog): Reading<Outlook> =>
      readMarks(store, files).pipe(
        Effect.flatMap(({ marks }) => makeOutlook(store, changelog, marks)),
        Effect.map((outlook) => (current = outlook))
      )
    const forgetting = (work: Reading<Revlog.Revlog>) => Effect.map(work, (log) => ((current = undefined), log))

    const known = (otherwise: Reading<Revlog.Revlog>) =>
      Effect.suspend(() => (handle ? Effect.succeed(handle) : otherwise))
    const changelog = known(inTurn(known(Effect.tap(latest(refreshVolume), (log) => Effect.ignore(look(log))))))
    const outlookOr = (otherwise: (changelog: Revlog.Revlog) => Reading<Outlook>) =>
      Effect.flatMap(changelog, (log) =>
        Effect.flatMap(log.info(), ({ version }) =>
          current?.version === version ? Effect.succeed(current) : otherwise(log)
        )
      )

    return {
      store,
      files,
      changelog,
      latestChangelog: inTurn(latest(refreshVolume)),
      outlook: outlookOr(() => inTurn(outlookOr(look))),
      manifest: once(open(store, manifestName)),
      extent: once(readExtent(store)),
      refresh: inTurn(Effect.asVoid(Effect.flatMap(forgetting(latest(refreshVolume)), look))),
      catchUp: inTurn(Effect.asVoid(forgetting(latest(Effect.void)))),
      isLoaded: () => handle !== undefined
    }
  })
