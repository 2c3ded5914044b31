import { catchAll, fromResult, makeSemaphore, provideScope, resultOf } from "#effect"
import * as Result from "#effect/Result"
import type { Entry, Node, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Delivery } from "../adding/Delivery.js"
import { CorruptRepository, type ReadRepositoryError } from "../RepositoryError.js"
import { type Marks, readMarks } from "../marks/Marks.js"
import { KnownFiles } from "../store/KnownFiles.js"
import { changelogName, manifestName, type RevlogName } from "../store/names.js"
import { type Extent, readExtent } from "../store/narrow.js"
import { keyOf, openRevlog } from "../store/revlogs.js"
import { type Store, together } from "../store/Store.js"
import type { Parsed } from "../texts/textCodec.js"
import { deliveryIn, marksAfter } from "./delivered.js"
import { once } from "./once.js"
import { makeOutlook, type Outlook } from "./Outlook.js"

export type Reading<A, R = never> = Effect.Effect<A, ReadRepositoryError, R>

/** What reading history keeps open. Each part is opened on first use, so that a damaged one spoils only its uses. */
export interface Reader {
  readonly store: Store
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
  /** For a writer who knows that only its own commit has come since the last outlook. */
  readonly moveOn: (phaseRoots: Uint8Array | undefined) => Effect.Effect<void>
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

export const makeReader = (store: Store): Effect.Effect<Reader, never, Scope.Scope> =>
  Effect.map(Effect.scope, (scope) => {
    const [files, turn] = [new KnownFiles(), makeSemaphore(1)]
    const open = (name: RevlogName) => provideScope(openRevlog(store, name, { create: true }), scope)
    let current: Outlook | undefined
    let handle: Revlog.Revlog | undefined
    const lookAtMarks = Effect.all(
      { read: readMarks(store, files), delivery: deliveryIn(store) },
      together(store)
    ).pipe(Effect.map(({ read, delivery }) => ({ marks: read.marks, delivery })))
    const look = (changelog: Revlog.Revlog, { marks, delivery }: { marks: Marks; delivery?: Delivery | undefined }) =>
      (delivery?.changesets ? Effect.isSuccess(changelog.entry(delivery.changesets.last)) : Effect.succeed(true)).pipe(
        Effect.flatMap((isLanded) =>
          makeOutlook(
            store,
            changelog,
            marksAfter(marks, delivery, () => isLanded)
          )
        ),
        Effect.map((outlook) => (current = outlook))
      )

    const latest = Effect.suspend(() => (handle ? Effect.as(handle.refresh(), handle) : open(changelogName)))
    // Together: markers that came later could hide the tip without showing what replaced it.
    const load = Effect.all([latest, resultOf(lookAtMarks)], together(store)).pipe(
      Effect.tap(([changelog, read]) => {
        handle = changelog
        current = undefined
        return Result.isSuccess(read) ? look(changelog, Result.successOf(read)) : Effect.void
      })
    )
    const inTurn = turn.withPermits(1)
    const known = (otherwise: Reading<Revlog.Revlog>) =>
      Effect.suspend(() => (handle ? Effect.succeed(handle) : otherwise))
    const changelog = known(inTurn(known(Effect.map(load, ([changelog]) => changelog))))

    const outlookOr = (otherwise: (changelog: Revlog.Revlog) => Reading<Outlook>) =>
      Effect.flatMap(changelog, (log) =>
        Effect.flatMap(log.info(), ({ version }) =>
          current?.version === version ? Effect.succeed(current) : otherwise(log)
        )
      )
    const lookAgain = (log: Revlog.Revlog) => Effect.flatMap(lookAtMarks, (marks) => look(log, marks))
    return {
      store,
      files,
      changelog,
      latestChangelog: inTurn(Effect.map(latest, (changelog) => (handle = changelog))),
      outlook: outlookOr(() => inTurn(outlookOr(lookAgain))),
      manifest: once(open(manifestName)),
      extent: once(readExtent(store)),
      refresh: inTurn(Effect.flatMap(load, ([, read]) => Effect.asVoid(fromResult(read)))),
      moveOn: (phaseRoots) =>
        Effect.suspend(() =>
          handle && current ? Effect.asVoid(look(handle, { marks: { ...current.marks, phaseRoots } })) : Effect.void
        )
    }
  })
