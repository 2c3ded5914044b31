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
import { folderOf } from "../disk/names.js"
import type { Spelling } from "../disk/Spelling.js"
import { minNotedCompanion, readRun } from "../journal/lineage.js"
import type { Contention } from "./Contention.js"
import { type Located, locatedAt, observeCompanion, observeKey } from "./observe.js"

/** The companions that a snapshot has been asked about. `undefined` is a missing one. */
export type Companions = Map<string, Located | undefined>

/** Not a WeakMap, which costs more than opening a small key does. */
const companionsSeen = Symbol("companionsSeen")

interface FileSnapshot extends Snapshot {
  readonly [companionsSeen]?: Companions
}

export const companionsOf = (snapshot: FileSnapshot): Companions => new Map(snapshot[companionsSeen])

interface Moment {
  readonly contention: Contention
  readonly key: string
  readonly state: FileState | undefined
  /** If a note gave it one. */
  readonly lineage?: string | undefined
  readonly companions: Companions
  /** The files that were read whole along the way. */
  readonly held?: ReadonlyMap<string, Uint8Array | undefined>
  /** Whether a listing has shown that it has no companions. A commit checks that of those that were asked about. */
  readonly isBare?: boolean
  /** Set once a read has found the key changed. */
  isOutdated?: boolean
}

const stale = ({ contention, key }: Moment, file: string): Effect.Effect<never, StaleSnapshot> =>
  Effect.flatMap(contention.lose(key, file === key ? undefined : file), () => new StaleSnapshot({ key }))

const discover = Effect.fnUntraced(function* (moment: Moment, file: string) {
  const { contention, key, state, companions } = moment
  yield* contention.diskFor(key).check(file)
  const now = moment.isBare ? undefined : yield* observeCompanion(contention, key, file)
  if (versionOf(now?.key) !== versionOf(state)) return yield* stale(moment, file)
  if (!companions.has(file)) companions.set(file, now?.companion)
  return companions.get(file)
})

const locate = (moment: Moment, file: string): Effect.Effect<Located | undefined, StoreError> =>
  Effect.suspend(() => {
    if (file === moment.key) return Effect.succeed(locatedAt(file, moment.state))
    return moment.companions.has(file) ? Effect.succeed(moment.companions.get(file)) : discover(moment, file)
  })

/** Takes the state of the key after a read. Gives whether it is still the same file. */
const hasSameKey = (moment: Moment, now: FileState | undefined): boolean => {
  moment.isOutdated ||= versionOf(now) !== versionOf(moment.state)
  return generationOf(now) === generationOf(moment.state)
}

const readKey = (moment: Moment, range: ByteRange) =>
  Effect.flatMap(moment.contention.diskFor(moment.key).readStamped(moment.key, range), (read) => {
    const bytes = hasSameKey(moment, read?.state) ? read?.bytes : undefined
    // Its reader will want to look again.
    return bytes && moment.isOutdated ? Effect.as(moment.contention.lose(moment.key), bytes) : Effect.succeed(bytes)
  })

const readCompanion = Effect.fnUntraced(function* (moment: Moment, file: string, located: Located, range: ByteRange) {
  const { contention, key, lineage } = moment
  const disk = contention.diskFor(key)
  let read = yield* disk.readStamped(located.source, range)
  if (read?.state.identity !== located.identity) {
    // A commit that has not landed may have moved it aside, or its undoing may have moved it back.
    const { companion } = yield* observeCompanion(contention, key, file)
    read = companion && (yield* disk.readStamped(companion.source, range))
  }
  if (read?.state.identity !== located.identity) return undefined
  // We cut a companion in place, but only once the key has a new identity, and its note is gone.
  const isUncut =
    hasSameKey(moment, yield* disk.stat(key)) ||
    (lineage !== undefined && (yield* readRun(disk, key))?.first === lineage)
  return isUncut ? read.bytes : undefined
})

const read = (moment: Moment, file: string, range: ByteRange): Effect.Effect<Uint8Array, StoreError> =>
  Effect.flatMap(locate(moment, file), (located): Effect.Effect<Uint8Array, StoreError> => {
    const { start, end } = range
    const size = located?.size ?? 0
    if (end > size) return new ShortRead({ file, end, size })
    if (!located || end <= start) return Effect.succeed(new Uint8Array())
    const held = moment.held?.get(file)
    if (held) return Effect.succeed(held.slice(start, end))
    return Effect.flatMap(
      file === moment.key ? readKey(moment, range) : readCompanion(moment, file, located, range),
      (bytes) => (bytes?.length === end - start ? Effect.succeed(bytes) : stale(moment, file))
    )
  })

export const makeSnapshot = (moment: Moment): FileSnapshot => {
  const version = versionOf(moment.state)
  return {
    key: moment.key,
    version,
    generation: generationOf(moment.state),
    lineage: moment.lineage ?? version,
    isOutdated: () => moment.isOutdated === true,
    size: (file) => Effect.map(locate(moment, file), (located) => fromNullishOr(located?.size)),
    read: (file, range) => read(moment, file, range),
    [companionsSeen]: moment.companions
  }
}

/**
 * A reader that is slower than a writer would find each of its snapshots stale by the time that it asks for a companion.
 * So those that it has lost on are located now, and read too if they are too small for a lineage to vouch for them.
 */
const observe = (contention: Contention, key: string): Effect.Effect<Moment, StoreError> =>
  Effect.flatMap(observeKey(contention, key), ({ state, lineage, keyBytes }) => {
    const held = new Map([[key, keyBytes]])
    const moment: Moment = { contention, key, state, lineage, held, companions: new Map() }
    const wanted = [...contention.companionsWanted(key)]
    if (wanted.length === 0) return Effect.succeed(moment)
    const hold = Effect.fnUntraced(function* (file: string) {
      const size = (yield* discover(moment, file))?.size ?? 0
      if (lineage === undefined && size < minNotedCompanion)
        held.set(file, yield* read(moment, file, { start: 0, end: size }))
    })
    return Effect.forEach(wanted, hold).pipe(
      Effect.catchTag("StaleSnapshot", () => Effect.void),
      Effect.as(moment)
    )
  })

export const open = (
  contention: Contention,
  spelling: Spelling,
  key: string,
  options: OpenKeyOptions | undefined
): Effect.Effect<Snapshot, StoreError> =>
  contention
    .diskFor(key)
    .check(key)
    .pipe(
      Effect.flatMap((): Effect.Effect<Moment, StoreError> => {
        if (options?.knownSize?._tag === "None")
          return Effect.succeed({ contention, key, state: undefined, companions: new Map(), isBare: true })
        contention.cool(key)
        return observe(contention, key)
      }),
      // Afterwards, since the file that was seen may have been made just now under another spelling.
      Effect.flatMap((moment) => Effect.as(spelling.check(moment.state ? key : folderOf(key)), makeSnapshot(moment)))
    )
