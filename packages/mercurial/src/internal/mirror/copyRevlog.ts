import { type Diverged, Edit, type Revlog, type WriteError } from "@revlog/core"
import { verifyAsOpened } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { SourceChanged } from "../../RepositoryError.js"
import type { RevlogName } from "../format/names.js"
import type { Row } from "../layout/inventory.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import {
  entriesOf,
  indexBeside,
  isDamage,
  keysOf,
  type Opened,
  openKeys,
  openRevlog,
  type RevlogKeys
} from "../layout/revlogs.js"
import { keysUnder } from "../store/plainFiles.js"
import { retryStale } from "../store/retries.js"
import { ownedOf } from "./CopyDiff.js"
import type { Plan, Task } from "./plan.js"
import { companionsIn } from "./RepositoryState.js"
import { withoutBlobs } from "./RevlogComparison.js"

/** A plan, and how to write its target. */
export interface CopyContext extends Plan {
  /** The target's, in the copy's transaction. */
  readonly layout: RepositoryLayout
  readonly targetOptions: Revlog.OpenOptions
}

export interface Outcome {
  /** `undefined` if the target has no such revlog now. */
  readonly row: Row | undefined
  readonly isChanged: boolean
  readonly bytes: number
}

type Copying<A, R = never> = Effect.Effect<A, WriteError | Diverged | SourceChanged, R>

/** Removes a revlog without reading it, since it may be damaged past that. */
const wipe = Effect.fnUntraced(function* (
  { store }: RepositoryLayout,
  keys: RevlogKeys,
  known: ReadonlyArray<string> = []
) {
  const stem = keys.key.slice(0, -".i".length)
  const listed =
    known.length > 0 ? [] : (yield* keysUnder(store, `${stem}-`)).filter((key) => indexBeside(key) === keys.key)
  const snapshot = yield* store.open(keys.key)
  const others = [...new Set([...known, keys.companionKey(".d"), ...listed])].filter((file) => file !== keys.key)
  const present = yield* Effect.filter(others, (file) => Effect.map(snapshot.size(file), Option.isSome))
  yield* store.commit(
    snapshot,
    [keys.key, ...present].map((file) => Edit.remove(file))
  )
})

/** Whether the target's revlog is so damaged that reading it fails, where it should find problems. */
const isUnreadable = ({ layout }: CopyContext, name: RevlogName): Effect.Effect<boolean> =>
  openRevlog(withoutBlobs(layout), name, { create: true }).pipe(
    Effect.flatMap((log) => verifyAsOpened(log)),
    Effect.scoped,
    Effect.match({ onSuccess: () => false, onFailure: isDamage })
  )

/** Makes the target's revlog the first `length` revisions of `source`, as that handle sees it. */
export const copyFirst = (
  context: CopyContext,
  source: Opened,
  length: number,
  force = context.force
): Copying<Outcome & { readonly row: Row }, Scope.Scope> => {
  const { name } = source.keys
  const attempt = Effect.gen(function* () {
    const keys = yield* keysOf(context.layout, name)
    const target = yield* openKeys(context.layout, keys, context.targetOptions)
    const before = yield* target.info()
    // The plan has verified the source.
    const { bytes } = yield* source.log.copy(target, {
      length,
      rewrite: context.rewrite,
      force,
      refresh: false,
      verify: false
    })
    const [from, to] = [yield* source.log.info(), yield* target.info()]
    const endingsOf = ({ files }: Revlog.Info, { endingOf }: RevlogKeys) =>
      files.flatMap(({ file }) => endingOf(file) ?? [])
    const companions = companionsIn(context.source.layout, context.source.listing, name, endingsOf(from, source.keys))
    const entries = yield* entriesOf(source.log)
    const row = {
      // A revlog that was copied in part must be looked at again.
      source: length < entries.length ? "" : from.version,
      target: to.version,
      link: entries.reduce((highest, { link }) => Math.max(highest, link), -1),
      endings: endingsOf(to, keys),
      ...(companions.length > 0 && { companions: { source: companions, target: [] } })
    }
    return { row, isChanged: to.version !== before.version, bytes }
  })
  return Effect.catchIf(attempt, isDamage, (error) =>
    Effect.gen(function* () {
      if (!context.force || !(yield* isUnreadable(context, name))) return yield* error
      yield* wipe(context.layout, yield* keysOf(context.layout, name))
      return yield* attempt
    })
  )
}

const remove = Effect.fnUntraced(function* ({ layout }: CopyContext, name: RevlogName) {
  const keys = yield* keysOf(layout, name)
  const files = yield* openKeys(layout, keys, { create: true }).pipe(
    Effect.flatMap((log) => log.info()),
    Effect.map(({ files }) => files.map(({ file }) => file)),
    Effect.catchIf(isDamage, () => Effect.succeed([]))
  )
  yield* wipe(layout, keys, files)
  return { row: undefined, isChanged: true, bytes: 0 }
})

export const copyRevlog = (
  context: CopyContext,
  { name, length, lastNode, blobs, comparison }: Task
): Copying<Outcome> =>
  Effect.gen(function* () {
    if (length === 0) return yield* remove(context, name)
    const { layout } = context.source
    const keys = yield* keysOf(layout, name)
    const log = yield* openKeys(layout, keys, { create: true })
    if ((yield* log.length) < length || (yield* log.entry(length - 1)).node !== lastNode)
      return yield* new SourceChanged({ repository: layout.repository })
    const hasLeftovers =
      Math.min(comparison.shared, length) < comparison.entries.length &&
      ownedOf(context, comparison) < comparison.entries.length
    // An index that is gone may have left its data.
    const hasRemains = comparison.entries.length === 0 && context.target.inventory.revlogs.has(name)
    const outcome = yield* copyFirst(context, { log, keys }, length, context.force || hasLeftovers || hasRemains)
    return blobs.length > 0 ? { ...outcome, row: { ...outcome.row, blobs } } : outcome
  }).pipe(Effect.scoped, retryStale)
