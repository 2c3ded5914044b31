import { fromNullishOr } from "#effect"
import {
  type ByteRange,
  type OpenKeyOptions,
  ShortRead,
  type Snapshot,
  StaleSnapshot,
  type StoreError
} from "@revlog/core"
import * as Effect from "effect/Effect"
import { type FileState, generationOf, versionOf } from "../calls/FileState.js"
import type { CaseCheck } from "../disk/CaseCheck.js"
import { folderOf } from "../disk/names.js"
import { minNotedCompanion, readRun } from "../journal/lineage.js"
import type { Contention } from "./Contention.js"
import { type Located, locatedAt, observeCompanion, observeKey } from "./observe.js"
import type { OldVersions } from "./OldVersions.js"

/** The companions that a snapshot has been asked about. `undefined` is a missing one. */
export type Companions = Map<string, Located | undefined>

/** The key under which a snapshot exposes its companions. A `WeakMap` would cost more than opening a small key does. */
const companionsSeen = Symbol("companionsSeen")

interface FileSnapshot extends Snapshot {
  readonly [companionsSeen]?: Companions
}

export const companionsOf = (snapshot: FileSnapshot): Companions => new Map(snapshot[companionsSeen])

interface SnapshotState {
  readonly contention: Contention
  readonly key: string
  readonly state: FileState | undefined
  /** Set if the lineage record covers this version. */
  readonly lineage?: string | undefined
  readonly companions: Companions
  /** The files that were read whole along the way. */
  readonly held?: ReadonlyMap<string, Uint8Array | undefined>
  /** Whether the caller knows that the key has no companions. A commit checks that for those that were asked about. */
  readonly hasNoCompanions?: boolean
  isVersionUnique?: boolean
  /** Set once a read has found the key changed. */
  isOutdated?: boolean
}

const stale = ({ contention, key }: SnapshotState, file: string): Effect.Effect<never, StaleSnapshot> =>
  Effect.flatMap(contention.recordRetry(key, file === key ? undefined : file), () => new StaleSnapshot({ key }))

const discover = Effect.fnUntraced(function* (current: SnapshotState, file: string) {
  const { contention, key, state, companions } = current
  yield* contention.diskFor(key).check(file)
  const now = current.hasNoCompanions ? undefined : yield* observeCompanion(contention, key, file)
  if (versionOf(now?.key) !== versionOf(state)) return yield* stale(current, file)
  if (!companions.has(file)) companions.set(file, now?.companion)
  return companions.get(file)
})

const locate = (current: SnapshotState, file: string): Effect.Effect<Located | undefined, StoreError> =>
  Effect.suspend(() => {
    if (file === current.key) return Effect.succeed(locatedAt(file, current.state))
    return current.companions.has(file) ? Effect.succeed(current.companions.get(file)) : discover(current, file)
  })

/** Records the key's state after a read, and returns whether it is still the same file. */
const hasSameKey = (current: SnapshotState, now: FileState | undefined): boolean => {
  current.isOutdated ||= versionOf(now) !== versionOf(current.state)
  return generationOf(now) === generationOf(current.state)
}

const readKey = (current: SnapshotState, range: ByteRange) =>
  Effect.flatMap(current.contention.diskFor(current.key).readAndStat(current.key, range), (read) => {
    const bytes = hasSameKey(current, read?.state) ? read?.bytes : undefined
    // The caller will recheck an outdated read, so this counts as a retry.
    return bytes && current.isOutdated
      ? Effect.as(current.contention.recordRetry(current.key), bytes)
      : Effect.succeed(bytes)
  })

const readCompanion = Effect.fnUntraced(function* (
  current: SnapshotState,
  file: string,
  located: Located,
  range: ByteRange
) {
  const { contention, key, lineage } = current
  const disk = contention.diskFor(key)
  let read = yield* disk.readAndStat(located.source, range)
  if (read?.state.identity !== located.identity) {
    // A commit that has not landed may have moved it aside, or its undoing may have moved it back.
    const { companion } = yield* observeCompanion(contention, key, file)
    read = companion && (yield* disk.readAndStat(companion.source, range))
  }
  if (read?.state.identity !== located.identity) return undefined
  // This store truncates a companion in place only after the key has a new identity and its lineage record is gone.
  const isUncut =
    hasSameKey(current, yield* disk.stat(key)) ||
    (lineage !== undefined && (yield* readRun(disk, key))?.first === lineage)
  return isUncut ? read.bytes : undefined
})

const read = (current: SnapshotState, file: string, range: ByteRange): Effect.Effect<Uint8Array, StoreError> =>
  Effect.flatMap(locate(current, file), (located): Effect.Effect<Uint8Array, StoreError> => {
    const { start, end } = range
    const size = located?.size ?? 0
    if (end > size) return new ShortRead({ file, end, size })
    if (!located || end <= start) return Effect.succeed(new Uint8Array())
    const held = current.held?.get(file)
    if (held) return Effect.succeed(held.slice(start, end))
    return Effect.flatMap(
      file === current.key ? readKey(current, range) : readCompanion(current, file, located, range),
      (bytes) => (bytes?.length === end - start ? Effect.succeed(bytes) : stale(current, file))
    )
  })

export const makeSnapshot = (current: SnapshotState): FileSnapshot => {
  const version = versionOf(current.state)
  return {
    key: current.key,
    version,
    generation: generationOf(current.state),
    lineage: current.lineage ?? version,
    isVersionUnique: current.isVersionUnique,
    isOutdated: () => current.isOutdated === true,
    size: (file) => Effect.map(locate(current, file), (located) => fromNullishOr(located?.size)),
    read: (file, range) => read(current, file, range),
    [companionsSeen]: current.companions
  }
}

/**
 * A reader that is slower than a writer would find every snapshot stale by the time it asks for a companion. So the
 * companions that caused retries are located at once, and read too if they are too small to have a lineage.
 */
const holdCompanions = (
  current: SnapshotState,
  held: Map<string, Uint8Array | undefined>
): Effect.Effect<void, StoreError> => {
  const wanted = [...current.contention.companionsWanted(current.key)]
  if (wanted.length === 0) return Effect.void
  const hold = Effect.fnUntraced(function* (file: string) {
    const size = (yield* discover(current, file))?.size ?? 0
    if (current.lineage === undefined && size < minNotedCompanion)
      held.set(file, yield* read(current, file, { start: 0, end: size }))
  })
  return Effect.catchTag(Effect.forEach(wanted, hold, { discard: true }), "StaleSnapshot", () => Effect.void)
}

/** What an `open` works with. */
export interface Opener {
  readonly contention: Contention
  readonly caseCheck: CaseCheck
  readonly oldVersions: OldVersions
}

export const open = Effect.fnUntraced(function* (
  { contention, caseCheck, oldVersions }: Opener,
  key: string,
  options: OpenKeyOptions | undefined
): Effect.fn.Return<Snapshot, StoreError> {
  const old = options?.uncached || contention.isContended(key) ? undefined : oldVersions.get(key)
  if (!old) yield* contention.diskFor(key).check(key)
  if (options?.knownSize?._tag === "None") {
    yield* caseCheck.check(folderOf(key))
    return makeSnapshot({ contention, key, state: undefined, companions: new Map(), hasNoCompanions: true })
  }
  contention.decay(key)
  const start = Date.now()
  const { state, lineage, keyBytes, isKnown, hasJournal } = yield* observeKey(contention, key, old)
  if (isKnown) return makeSnapshot({ contention, key, state, lineage, companions: new Map(), isVersionUnique: true })

  const held = new Map([[key, keyBytes]])
  const current: SnapshotState = { contention, key, state, lineage, held, companions: new Map() }
  yield* holdCompanions(current, held)
  // The check comes after the read, since the file may just have been created under another spelling.
  yield* caseCheck.check(state ? key : folderOf(key))
  current.isVersionUnique = oldVersions.note(key, hasJournal || options?.uncached ? undefined : state, lineage, start)
  return makeSnapshot(current)
})
