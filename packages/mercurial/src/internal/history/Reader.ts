import { catchAll, fromResult, makeSemaphore, provideScope, Service } from "#effect"
import * as Result from "#effect/Result"
import { ByteStore, type Entry, type Node, type Revlog, StaleSnapshot, type StoreError } from "@revlog/core"
import { type LoadedRevlog, once } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { CorruptRepository, type ReadRepositoryError } from "../../RepositoryError.js"
import { changelogName, manifestName, type RevlogName } from "../format/names.js"
import type { Parsed } from "../format/Parsed.js"
import { type NarrowSpec, readNarrowSpec } from "../layout/narrow.js"
import { readConcurrency, type RepositoryLayout } from "../layout/RepositoryLayout.js"
import { keyOf, loadNamed, openRevlog } from "../layout/revlogs.js"
import { KnownFiles } from "../store/KnownFiles.js"
import type { VolumeLayout } from "../volume/Volume.js"
import { type Graph, graphOf } from "./Graph.js"
import { readRefs } from "./readRefs.js"
import { sharedRuns } from "./sharedRuns.js"
import { makeVisibility, type Visibility } from "./Visibility.js"

export type Reading<A, R = never> = Effect.Effect<A, ReadRepositoryError, R>

/**
 * The revlogs and files that reading history keeps open. Each is opened on first use, so that a damaged one affects
 * only its own uses.
 */
export interface Reader {
  readonly layout: VolumeLayout
  readonly files: KnownFiles
  readonly changelog: Reading<Revlog.Revlog>
  /** Refreshes only the changelog, and gives it. */
  readonly latestChangelog: Reading<Revlog.Revlog>
  /** For the changelog as its handle has it now. */
  readonly visibility: Reading<Visibility>
  readonly manifest: Reading<Revlog.Revlog>
  readonly narrowSpec: Reading<NarrowSpec>
  /** Refreshes the changelog, the bookmarks and the phases. Other revlogs are refreshed when they lack a node. */
  readonly refresh: Reading<void>
  /** Moves to what the volume shows, as after a transaction, without asking its store. */
  readonly catchUp: Reading<void>
  /** Whether the changelog has been read. Until then the volume may be as old as the repository's handle. */
  readonly isLoaded: () => boolean
  /** Whether the manifest has been opened too, so that a read is unlikely to wait for the store. */
  readonly isWarm: () => boolean
}

export const corrupt = (layout: RepositoryLayout, name: RevlogName, detail: string): CorruptRepository =>
  new CorruptRepository({ repository: layout.repository, file: keyOf(layout, `${name}.i`), detail })

/** Fails where a text of the revlog could not be parsed. */
export const parseOrCorrupt = <A>(
  layout: RepositoryLayout,
  name: RevlogName,
  rev: number | Node,
  parsed: Parsed<A>
): Reading<A> =>
  fromResult(Result.mapError(parsed, (problem) => corrupt(layout, name, `in revision ${rev}, ${problem}`)))

/** The same for plain functions. */
export const parseOrThrow = <A>(layout: RepositoryLayout, name: RevlogName, rev: number | Node, parsed: Parsed<A>): A =>
  Result.getOrThrowWith(parsed, (problem) => corrupt(layout, name, `in revision ${rev}, ${problem}`))

const missing = (layout: RepositoryLayout, name: RevlogName): Reading<never> =>
  Effect.andThen(layout.awaitRewrite ?? Effect.void, corrupt(layout, name, "it is missing"))

/** Opens a revlog that history refers to. */
export const openReferenced = (layout: RepositoryLayout, name: RevlogName): Reading<Revlog.Revlog, Scope.Scope> =>
  Effect.catchTag(openRevlog(layout, name), "RevlogNotFound", () => missing(layout, name))

export const loadReferenced = (
  layout: RepositoryLayout,
  name: RevlogName,
  options: Revlog.OpenOptions
): Reading<LoadedRevlog> =>
  Effect.catchTag(loadNamed(layout, name, { ...options, create: false }), "RevlogNotFound", () => missing(layout, name))

/**
 * Finds the entry of a node that history refers to. It refreshes the revlog if need be, since that may have been opened
 * before the changelog.
 */
export const entryReferenced = (
  layout: RepositoryLayout,
  name: RevlogName,
  log: Revlog.Revlog,
  node: Node
): Reading<Entry> =>
  log.entry(node).pipe(
    catchAll(() =>
      (layout.awaitRewrite ?? Effect.void).pipe(Effect.andThen(log.refresh()), Effect.andThen(log.entry(node)))
    ),
    Effect.catchTag("RevisionNotFound", () =>
      Effect.flatMap(log.info(), ({ files }) =>
        corrupt(layout, name, files.length > 0 ? `it lacks revision ${node}` : "it is missing")
      )
    )
  )

/** `entryReferenced` for a loaded revlog. */
export const findReferenced = (
  layout: RepositoryLayout,
  name: RevlogName,
  revlog: LoadedRevlog,
  node: Node
): Reading<Entry> => {
  const entry = revlog.find(node)
  if (entry) return Effect.succeed(entry)
  return Effect.flatMap(Effect.andThen(layout.awaitRewrite ?? Effect.void, revlog.refresh()), () => {
    const [entry, exists] = [revlog.find(node), revlog.info.files.length > 0]
    if (entry) return Effect.succeed(entry)
    return Effect.fail(revlog.damage ?? corrupt(layout, name, exists ? `it lacks revision ${node}` : "it is missing"))
  })
}

/** A revision that is missing is no damage if history has been stripped since `graph` was read. */
export const unlessStripped = <A, E, R>(
  reader: Reader,
  graph: Graph,
  work: Effect.Effect<A, E, R>
): Effect.Effect<A, E | ReadRepositoryError, R> =>
  catchAll(
    work,
    Effect.fnUntraced(function* (error) {
      if (!(error instanceof CorruptRepository)) return yield* Effect.fail(error)
      const now = yield* Effect.andThen(reader.refresh, reader.visibility)
      const isStripped = graph.sharedLength(now.graph) < graph.length
      return yield* isStripped ? new StaleSnapshot({ key: (yield* reader.changelog).key }) : Effect.fail(error)
    })
  )

/** While this is provided, each refresh of a reader's changelog refreshes the volume first. */
export class Watching extends Service("revlog/Watching")<Watching, true>() {}

const watchable = (layout: VolumeLayout): RepositoryLayout => {
  const { store, volume } = layout
  const open: typeof store.open = (key, options) =>
    Effect.flatMap(Effect.serviceOption(Watching), (watching) =>
      Option.isSome(watching)
        ? Effect.flatMap(volume.refresh, () => store.open(key, options))
        : store.open(key, options)
    )
  return { ...layout, store: ByteStore.wrap(store, { open }) }
}

/** A steady writer changes the changelog between any two looks. */
const maxRefreshes = 4

/** A transaction's reader has nothing to refresh, since the volume does that. */
export const makeReader = (
  layout: VolumeLayout,
  refreshVolume = layout.volume.refresh
): Effect.Effect<Reader, never, Scope.Scope> =>
  Effect.map(Effect.scope, (scope) => {
    const [files, exclusively] = [new KnownFiles(), makeSemaphore(1).withPermits(1)]
    const open = (layout: RepositoryLayout, name: RevlogName) =>
      provideScope(openRevlog(layout, name, { create: true }), scope)
    let current: Visibility | undefined
    let handle: Revlog.Revlog | undefined
    let hasManifest = false

    // A changelog is whole if no rewrite is under way, and it is still the same after that was seen.
    let wholeVersion: string | undefined
    const refreshWhole = Effect.fnUntraced(function* (
      log: Revlog.Revlog,
      awaitRewrite: Effect.Effect<void, StoreError>
    ) {
      for (let seen = wholeVersion, tries = 0; tries < maxRefreshes; tries++) {
        const { version } = yield* Effect.andThen(log.refresh(), log.info())
        if (version === seen) return void (wholeVersion = version)
        seen = yield* Effect.as(awaitRewrite, version)
      }
    })

    const latest = (refresh: Effect.Effect<void, StoreError>): Reading<Revlog.Revlog> =>
      Effect.suspend(() => {
        // The first refresh seldom finds anything new, so the changelog is opened concurrently, which saves a round
        // trip.
        const opened = handle
          ? Effect.as(refresh, handle)
          : Effect.map(
              Effect.all([open(watchable(layout), changelogName), refresh], readConcurrency(layout)),
              ([log]) => log
            )
        return Effect.flatMap(opened, (log) =>
          Effect.map(layout.awaitRewrite ? refreshWhole(log, layout.awaitRewrite) : log.refresh(), () => (handle = log))
        )
      })

    // Reads the refs after the changelog. Writers store a phase root first, so the other order could show a secret
    // changeset without its root.
    const look = (changelog: Revlog.Revlog): Reading<Visibility> =>
      Effect.zipWith(
        graphOf(changelog),
        readRefs(layout, files),
        (graph, { refs }) => (current = makeVisibility(layout, graph, refs))
      )
    const forgetting = (work: Reading<Revlog.Revlog>) => Effect.map(work, (log) => ((current = undefined), log))

    const known = (otherwise: Reading<Revlog.Revlog>) =>
      Effect.suspend(() => (handle ? Effect.succeed(handle) : otherwise))
    const changelog = known(exclusively(known(Effect.tap(latest(refreshVolume), (log) => Effect.ignore(look(log))))))
    const visibilityOr = (otherwise: (changelog: Revlog.Revlog) => Reading<Visibility>) =>
      Effect.flatMap(changelog, (log) =>
        Effect.flatMap(log.info(), ({ version }) =>
          current?.graph.version === version ? Effect.succeed(current) : otherwise(log)
        )
      )

    return {
      layout,
      files,
      changelog,
      latestChangelog: exclusively(latest(refreshVolume)),
      visibility: visibilityOr(() => exclusively(visibilityOr(look))),
      manifest: once(Effect.tap(open(layout, manifestName), () => Effect.sync(() => (hasManifest = true)))),
      narrowSpec: once(readNarrowSpec(layout)),
      refresh: sharedRuns(exclusively, () => Effect.flatMap(forgetting(latest(refreshVolume)), look)),
      catchUp: exclusively(Effect.asVoid(forgetting(latest(Effect.void)))),
      isLoaded: () => handle !== undefined,
      isWarm: () => handle !== undefined && hasManifest
    }
  })
