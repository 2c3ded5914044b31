import { catchAll, fromResult, makeSemaphore, provideScope, resultOf } from "#effect"
import * as Result from "#effect/Result"
import type { Entry, Node, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { CorruptRepository, type ReadRepositoryError } from "../RepositoryError.js"
import { readMarks } from "../marks/Marks.js"
import { changelogName, manifestName, type RevlogName } from "../store/names.js"
import { type Extent, readExtent } from "../store/narrow.js"
import { keyOf, openRevlog } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import type { Parsed } from "../texts/textCodec.js"
import { findTip } from "./tip.js"

export type Reading<A, R = never> = Effect.Effect<A, ReadRepositoryError, R>

/** What reading history keeps open. Each part is opened on first use, so that a damaged one spoils only its uses. */
export interface Reader {
  readonly store: Store
  readonly changelog: Reading<Revlog.Revlog>
  /** -1 if there is none. */
  readonly tip: Reading<number>
  readonly manifest: Reading<Revlog.Revlog>
  readonly extent: Reading<Extent>
}

const corrupt = (store: Store, name: RevlogName, detail: string): CorruptRepository =>
  new CorruptRepository({ repository: store.repository, file: keyOf(store, `${name}.i`), detail })

/** Fails where a text of the revlog could not be parsed. */
export const sound = <A>(store: Store, name: RevlogName, rev: number, parsed: Parsed<A>): Reading<A> =>
  fromResult(Result.mapError(parsed, (flaw) => corrupt(store, name, `in revision ${rev}, ${flaw}`)))

/** Opens a revlog that history refers to. */
export const openReferenced = (store: Store, name: RevlogName): Reading<Revlog.Revlog, Scope.Scope> =>
  Effect.catchTag(openRevlog(store, name), "RevlogNotFound", () => corrupt(store, name, "it is missing"))

/** The entry of a node that history refers to. The revlog may have been opened a moment before the changelog. */
export const entryReferenced = (store: Store, name: RevlogName, log: Revlog.Revlog, node: Node): Reading<Entry> =>
  log.entry(node).pipe(
    catchAll(() => Effect.andThen(log.refresh(), log.entry(node))),
    Effect.catchTag("RevisionNotFound", () => corrupt(store, name, `it lacks revision ${node}`))
  )

/** Unlike `Effect.cached`, this forgets failures and interruptions. */
const once = <A>(effect: Reading<A>): Reading<A> => {
  const turn = makeSemaphore(1)
  let result: Reading<A> | undefined
  const first = Effect.tap(effect, (value) => Effect.sync(() => (result = Effect.succeed(value))))
  return Effect.suspend(() => result ?? turn.withPermits(1)(Effect.suspend(() => result ?? first)))
}

export const makeReader = (store: Store): Effect.Effect<Reader, never, Scope.Scope> =>
  Effect.map(Effect.scope, (scope) => {
    const openChangelog = provideScope(openRevlog(store, changelogName, { create: true }), scope)
    // Markers that came later could hide the tip without showing what replaced it.
    const opened = once(Effect.all([openChangelog, resultOf(readMarks(store))], { concurrency: "unbounded" }))
    const tip = Effect.flatMap(opened, ([changelog, first]) =>
      Effect.flatMap(
        catchAll(fromResult(first), () => readMarks(store)),
        ({ marks }) => findTip(store, changelog, marks)
      )
    )
    return {
      store,
      changelog: Effect.map(opened, ([changelog]) => changelog),
      tip: once(tip),
      manifest: once(provideScope(openReferenced(store, manifestName), scope)),
      extent: once(readExtent(store))
    }
  })
