import { type ByteRange, ShortRead, type Snapshot, StaleSnapshot, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Disk } from "../disk/Disk.js"
import { type FileState, generationOf, versionOf } from "../disk/FileState.js"
import { type Located, locatedAt, observeCompanion, observeKey } from "./observe.js"
import type { Sightings } from "./Sightings.js"

/** The companions that a snapshot has been asked about. `undefined` is a missing one. */
export type Companions = Map<string, Located | undefined>

const companionsBySnapshot = new WeakMap<Snapshot, Companions>()

export const companionsOf = (snapshot: Snapshot): Companions => new Map(companionsBySnapshot.get(snapshot))

interface Moment {
  readonly disk: Disk
  readonly key: string
  readonly state: FileState | undefined
  readonly companions: Companions
  /** All of the key, if it was read along the way. */
  readonly keyBytes?: Uint8Array | undefined
}

const discover = Effect.fnUntraced(function* ({ disk, key, state, companions }: Moment, file: string) {
  yield* disk.check(file)
  const now = yield* observeCompanion(disk, key, file)
  if (versionOf(now.key) !== versionOf(state)) return yield* new StaleSnapshot({ key })
  if (!companions.has(file)) companions.set(file, now.companion)
  return companions.get(file)
})

const locate = (moment: Moment, file: string): Effect.Effect<Located | undefined, StoreError> =>
  Effect.suspend(() => {
    if (file === moment.key) return Effect.succeed(locatedAt(file, moment.state))
    return moment.companions.has(file) ? Effect.succeed(moment.companions.get(file)) : discover(moment, file)
  })

const readCompanion = Effect.fnUntraced(function* (moment: Moment, file: string, located: Located, range: ByteRange) {
  const { disk, key } = moment
  let bytes = yield* disk.readExactly(located.source, located.identity, range)
  if (!bytes) {
    // A commit that has not landed may have moved it aside, or its undoing may have moved it back.
    const { companion } = yield* observeCompanion(disk, key, file)
    bytes = companion && (yield* disk.readExactly(companion.source, located.identity, range))
  }
  // A companion is cut in place, but only once the key has a new identity.
  return generationOf(yield* disk.stat(key)) === generationOf(moment.state) ? bytes : undefined
})

const read = Effect.fnUntraced(function* (moment: Moment, file: string, range: ByteRange) {
  const { disk, key } = moment
  const located = yield* locate(moment, file)
  const size = located?.size ?? 0
  if (range.end > size) return yield* new ShortRead({ file, end: range.end, size })
  if (!located || range.end <= range.start) return new Uint8Array()
  if (file === key && moment.keyBytes) return new Uint8Array(moment.keyBytes.subarray(range.start, range.end))
  const bytes = yield* file === key
    ? disk.readExactly(key, located.identity, range)
    : readCompanion(moment, file, located, range)
  return bytes?.length === range.end - range.start ? bytes : yield* new StaleSnapshot({ key })
})

export const makeSnapshot = (moment: Moment): Snapshot => {
  const snapshot: Snapshot = {
    key: moment.key,
    version: versionOf(moment.state),
    generation: generationOf(moment.state),
    size: (file) => Effect.map(locate(moment, file), (located) => Option.fromNullable(located?.size)),
    read: (file, range) => read(moment, file, range)
  }
  companionsBySnapshot.set(snapshot, moment.companions)
  return snapshot
}

export const open = Effect.fnUntraced(function* (disk: Disk, sightings: Sightings, key: string) {
  yield* disk.check(key)
  const loaded = yield* sightings.load(key)
  const state = loaded ? loaded.state : yield* observeKey(disk, key)
  return makeSnapshot({ disk, key, state, companions: new Map(), keyBytes: loaded?.bytes })
})
