import { Conflict, Diverged, Edit, type Entry, type ReadError, type Revlog, type WriteError } from "@revlog/core"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { retryStale } from "../store/looping.js"
import type { RevlogName } from "../store/names.js"
import { keysOf, openKeys, openRevlog } from "../store/revlogs.js"
import { hasJournal, type Store } from "../store/Store.js"
import type { Row } from "./inventory.js"

/** What holds for every revlog of one copy. */
export interface Plan {
  readonly source: Store
  readonly target: Store
  /** The changesets to copy. */
  readonly length: number
  readonly rewrite: boolean
  readonly targetOptions: Revlog.OpenOptions
  /** Whether a revision that only the target has may be overwritten. */
  readonly isExpendable: (entry: Entry) => boolean
  readonly force: boolean
}

export interface Outcome {
  /** `undefined` if the target has no such revlog now. */
  readonly row: Row | undefined
  readonly isChanged: boolean
  readonly bytes: number
}

const mapEntries = <A>(log: Revlog.Revlog, f: (entry: Entry) => A, start = 0): Effect.Effect<ReadonlyArray<A>> =>
  Effect.map(Stream.runCollect(Stream.map(log.entries({ start }), f)), Chunk.toReadonlyArray)

export const nodesOf = (log: Revlog.Revlog): Effect.Effect<ReadonlyArray<string>> => mapEntries(log, ({ node }) => node)

export const sharedLength = (a: ReadonlyArray<string>, b: ReadonlyArray<string>): number => {
  const first = a.findIndex((node, rev) => node !== b[rev])
  return first < 0 ? a.length : first
}

/** A torn tail is either a commit in progress, which is past what we copy, or damage, which a copy must not hide. */
export const checkTail: (source: Store, log: Revlog.Revlog) => Effect.Effect<void, ReadError> = Effect.fnUntraced(
  function* (source: Store, log: Revlog.Revlog) {
    for (let info = yield* log.info(); info.damage;) {
      if (yield* hasJournal(source)) return
      yield* log.refresh()
      const before = info
      info = yield* log.info()
      if (info.damage && info.version === before.version && !(yield* hasJournal(source))) return yield* info.damage
    }
  }
)

const mayOverwrite = (plan: Plan, target: Revlog.Revlog, start: number): Effect.Effect<boolean> =>
  plan.force
    ? Effect.succeed(true)
    : Effect.map(mapEntries(target, plan.isExpendable, start), (all) => all.every(Boolean))

const remove = Effect.fnUntraced(function* (plan: Plan, target: Revlog.Revlog) {
  const { files, version, damage } = yield* target.info()
  if (files.length === 0) return false
  if (!(yield* mayOverwrite(plan, target, 0)) || (damage && !plan.force))
    return yield* new Diverged({ key: target.key, rev: 0 })
  const snapshot = yield* plan.target.bytes.open(target.key)
  if (snapshot.version !== version) return yield* new Conflict({ key: target.key })
  yield* plan.target.bytes.commit(
    snapshot,
    files.map(({ file }) => Edit.remove(file))
  )
  return true
})

/** Fails if the target's revlog has a revision that the source's lacks. */
export const checkNotAhead = (plan: Plan, name: RevlogName): Effect.Effect<void, ReadError | Diverged> =>
  Effect.gen(function* () {
    const source = yield* openRevlog(plan.source, name, { create: true })
    const target = yield* openRevlog(plan.target, name, { create: true })
    const nodes = yield* nodesOf(target)
    const rev = sharedLength(nodes, yield* nodesOf(source))
    if (rev < nodes.length) return yield* new Diverged({ key: target.key, rev })
  }).pipe(Effect.scoped, retryStale)

/** Makes the target's revlog the source's, as far as that links to the changesets being copied. */
export const copyRevlog = (plan: Plan, name: RevlogName): Effect.Effect<Outcome, WriteError | Diverged> =>
  Effect.gen(function* () {
    const { rewrite, force } = plan
    const targetKeys = yield* keysOf(plan.target, name)
    const source = yield* openKeys(plan.source, yield* keysOf(plan.source, name), { create: true })
    const target = yield* openKeys(plan.target, targetKeys, plan.targetOptions)
    yield* checkTail(plan.source, source)
    const links = yield* mapEntries(source, ({ link }) => link)
    const length = links.findLastIndex((link) => link < plan.length) + 1
    if (length === 0) return { row: undefined, isChanged: yield* remove(plan, target), bytes: 0 }

    const before = yield* target.info()
    // `length` was counted in the source as it was opened.
    const copy = (force: boolean) => source.copy(target, { length, rewrite, force, refresh: false })
    const { bytes } = yield* Effect.catchTag(copy(force), "Diverged", (error) =>
      Effect.if(mayOverwrite(plan, target, error.rev), {
        onTrue: () => copy(true),
        onFalse: () => Effect.fail(error)
      })
    )
    const after = yield* target.info()
    const row = {
      source: (yield* source.info()).version,
      target: after.version,
      link: links.reduce((highest, link) => Math.max(highest, link), -1),
      endings: after.files.flatMap(({ file }) => targetKeys.endingOf(file) ?? [])
    }
    return {
      // A revlog that was copied in part must be looked at again.
      row: length < links.length ? { ...row, source: "" } : row,
      isChanged: after.version !== before.version,
      bytes
    }
  }).pipe(Effect.scoped, retryStale)
