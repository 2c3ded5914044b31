import { type Diverged, Edit, type Revlog, type WriteError } from "@revlog/core"
import { loadedOf, type LoadedRevlog, RevlogCheck } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { SourceChanged } from "../../RepositoryError.js"
import type { RevlogName } from "../format/names.js"
import type { Row } from "../layout/inventory.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import {
  indexBeside,
  isDamage,
  keysOf,
  loadKeys,
  loadNamed,
  type Opened,
  openKeys,
  type RevlogKeys
} from "../layout/revlogs.js"
import { keysUnder } from "../store/plainFiles.js"
import { retryStale } from "../store/retries.js"
import { ownedOf } from "./CopyDiff.js"
import type { Plan, Task } from "./plan.js"
import { companionsIn } from "./RepositoryState.js"
import { absent, withoutBlobs } from "./RevlogComparison.js"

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
  loadNamed(withoutBlobs(layout), name).pipe(
    Effect.flatMap((revlog) => new RevlogCheck(revlog).run()),
    Effect.match({ onSuccess: () => false, onFailure: isDamage })
  )

interface Loaded {
  readonly revlog: LoadedRevlog
  readonly keys: RevlogKeys
}

const endingsOf = ({ files }: Revlog.Info, { endingOf }: RevlogKeys): Array<string> =>
  files.flatMap(({ file }) => endingOf(file) ?? [])

/** The inventory's row for a revlog whose first `length` revisions the target has now. */
const rowOf = (
  { source }: CopyContext,
  { revlog, keys }: Loaded,
  length: number,
  to: Revlog.Info,
  targetKeys: RevlogKeys
): Row => {
  const from = revlog.info
  const companions = companionsIn(source.layout, source.listing, keys.name, endingsOf(from, keys))
  return {
    // A revlog that was copied in part must be looked at again.
    source: length < revlog.length ? "" : from.version,
    target: to.version,
    link: revlog.entries().reduce((highest, { link }) => Math.max(highest, link), -1),
    endings: endingsOf(to, targetKeys),
    ...(companions.length > 0 && { companions: { source: companions, target: [] } })
  }
}

/** Copies an inline revlog that the target lacks, as most of a first copy are, with no handles. It gives `undefined` for any other. */
const copyNew = Effect.fnUntraced(function* (context: CopyContext, source: Loaded, length: number) {
  const keys = yield* keysOf(context.layout, source.keys.name)
  const loading = loadKeys(context.layout, keys, context.targetOptions)
  const target = yield* Effect.catchIf(loading, isDamage, () => Effect.succeed(undefined))
  const creating = target?.createFrom(source.revlog, length)
  if (!target || !creating) return undefined
  const bytes = yield* creating
  return { row: rowOf(context, source, length, target.info, keys), isChanged: true, bytes }
})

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
    const to = yield* target.info()
    const row = rowOf(context, { revlog: yield* loadedOf(source.log), keys: source.keys }, length, to, keys)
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

const requireUnchanged = ({ source }: CopyContext, revlog: LoadedRevlog, { length, lastNode }: Task) =>
  revlog.length < length || revlog.entry(length - 1).node !== lastNode
    ? Effect.fail(new SourceChanged({ repository: source.layout.repository }))
    : Effect.void

const copyWithHandles = Effect.fnUntraced(function* (context: CopyContext, keys: RevlogKeys, task: Task) {
  const { name, length, comparison } = task
  const log = yield* openKeys(context.source.layout, keys, { create: true })
  yield* requireUnchanged(context, yield* loadedOf(log), task)
  const hasLeftovers =
    Math.min(comparison.shared, length) < comparison.entries.length &&
    ownedOf(context, comparison) < comparison.entries.length
  // An index that is gone may have left its data.
  const hasRemains = comparison.entries.length === 0 && context.target.inventory.revlogs.has(name)
  return yield* copyFirst(context, { log, keys }, length, context.force || hasLeftovers || hasRemains)
}, Effect.scoped)

export const copyRevlog = (context: CopyContext, task: Task): Copying<Outcome> =>
  Effect.gen(function* () {
    const { name, length, blobs, comparison } = task
    if (length === 0) return yield* Effect.scoped(remove(context, name))
    const keys = yield* keysOf(context.source.layout, name)
    const revlog = comparison === absent && !context.rewrite ? yield* loadKeys(context.source.layout, keys) : undefined
    if (revlog) yield* requireUnchanged(context, revlog, task)
    const created = revlog?.isInline ? yield* copyNew(context, { revlog, keys }, length) : undefined
    const outcome = created ?? (yield* copyWithHandles(context, keys, task))
    return blobs.length > 0 ? { ...outcome, row: { ...outcome.row, blobs } } : outcome
  }).pipe(retryStale)
