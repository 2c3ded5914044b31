import { type Diverged, Edit, type Revlog, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { SourceChanged } from "../../RepositoryError.js"
import type { RevlogName } from "../format/names.js"
import type { Row } from "../layout/inventory.js"
import type { Store } from "../layout/RepositoryLayout.js"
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
import { retryStale } from "../store/loops.js"
import { keysUnder } from "../store/plainFiles.js"
import { ownedOf } from "./CopyDiff.js"
import type { Plan, Task } from "./plan.js"
import { companionsIn } from "./RepositoryState.js"
import { withoutBlobs } from "./RevlogComparison.js"

/** A plan, and how to write its target. */
export interface Run extends Plan {
  /** The target's, in the copy's transaction. */
  readonly store: Store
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
const wipe = Effect.fnUntraced(function* ({ bytes }: Store, keys: RevlogKeys, known: ReadonlyArray<string> = []) {
  const stem = keys.key.slice(0, -".i".length)
  const listed =
    known.length > 0 ? [] : (yield* keysUnder(bytes, `${stem}-`)).filter((key) => indexBeside(key) === keys.key)
  const snapshot = yield* bytes.open(keys.key)
  const others = [...new Set([...known, keys.companionKey(".d"), ...listed])].filter((file) => file !== keys.key)
  const present = yield* Effect.filter(others, (file) => Effect.map(snapshot.size(file), Option.isSome))
  yield* bytes.commit(
    snapshot,
    [keys.key, ...present].map((file) => Edit.remove(file))
  )
})

/** Whether the target's revlog is so damaged that reading it fails, where it should find problems. */
const isUnreadable = ({ store }: Run, name: RevlogName): Effect.Effect<boolean> =>
  openRevlog(withoutBlobs(store), name, { create: true }).pipe(
    Effect.flatMap((log) => log.verify({ refresh: false })),
    Effect.scoped,
    Effect.match({ onSuccess: () => false, onFailure: isDamage })
  )

/** Makes the target's revlog the first `length` revisions of `source`, as that handle sees it. */
export const copyFirst = (
  run: Run,
  source: Opened,
  length: number,
  force = run.force
): Copying<Outcome & { readonly row: Row }, Scope.Scope> => {
  const { name } = source.keys
  const attempt = Effect.gen(function* () {
    const keys = yield* keysOf(run.store, name)
    const target = yield* openKeys(run.store, keys, run.targetOptions)
    const before = yield* target.info()
    // The plan has verified the source.
    const { bytes } = yield* source.log.copy(target, {
      length,
      rewrite: run.rewrite,
      force,
      refresh: false,
      verify: false
    })
    const [from, to] = [yield* source.log.info(), yield* target.info()]
    const endingsOf = ({ files }: Revlog.Info, { endingOf }: RevlogKeys) =>
      files.flatMap(({ file }) => endingOf(file) ?? [])
    const companions = companionsIn(run.source.store, run.source.listing, name, endingsOf(from, source.keys))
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
      if (!run.force || !(yield* isUnreadable(run, name))) return yield* error
      yield* wipe(run.store, yield* keysOf(run.store, name))
      return yield* attempt
    })
  )
}

const remove = Effect.fnUntraced(function* ({ store }: Run, name: RevlogName) {
  const keys = yield* keysOf(store, name)
  const files = yield* openKeys(store, keys, { create: true }).pipe(
    Effect.flatMap((log) => log.info()),
    Effect.map(({ files }) => files.map(({ file }) => file)),
    Effect.catchIf(isDamage, () => Effect.succeed([]))
  )
  yield* wipe(store, keys, files)
  return { row: undefined, isChanged: true, bytes: 0 }
})

export const copyRevlog = (run: Run, { name, length, lastNode, blobs, standing }: Task): Copying<Outcome> =>
  Effect.gen(function* () {
    if (length === 0) return yield* remove(run, name)
    const { store } = run.source
    const keys = yield* keysOf(store, name)
    const log = yield* openKeys(store, keys, { create: true })
    if ((yield* log.length) < length || (yield* log.entry(length - 1)).node !== lastNode)
      return yield* new SourceChanged({ repository: store.repository })
    const hasLeftovers =
      Math.min(standing.shared, length) < standing.entries.length && ownedOf(run, standing) < standing.entries.length
    // An index that is gone may have left its data.
    const hasRemains = standing.entries.length === 0 && run.target.inventory.revlogs.has(name)
    const outcome = yield* copyFirst(run, { log, keys }, length, run.force || hasLeftovers || hasRemains)
    return blobs.length > 0 ? { ...outcome, row: { ...outcome.row, blobs } } : outcome
  }).pipe(Effect.scoped, retryStale)
