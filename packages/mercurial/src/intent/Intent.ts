/**
 * All that one or more commits, or a delivery, are about to add. This is a stored format: a later release must finish what this one
 * leaves, so any change to it needs a new version number. docs/commits.md describes it.
 */
import { fromJsonString } from "#effect/schema"
import { type CommitError, Edit, type Snapshot, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { Additions } from "../adding/Additions.js"
import type { Job } from "../adding/carryOut.js"
import { Delivery, isDelivery } from "../adding/Delivery.js"
import { inBlocks, type ReadRange, readStage } from "../adding/Stage.js"
import { CorruptRepository, IncompatibleWrite } from "../RepositoryError.js"
import { retryStale } from "../store/looping.js"
import { changelogName, isFilelog, manifestName } from "../store/names.js"
import type { Store } from "../store/Store.js"
import { concat, newId, toBinary, toBytes } from "../texts/binary.js"

const common = {
  id: Schema.String,
  /** The store's version of the changelog that it was worked out on. It can be carried out on no other. */
  changelog: Schema.String
}

const OfCommits = Schema.Struct({ ...common, ...Additions.fields })
const OfDelivery = Schema.Struct({ ...common, ...Delivery.fields })

export type Intent = typeof OfCommits.Type | typeof OfDelivery.Type

/** The first and the last of its changesets, and the number that the first is to have. */
export const changesetsOf = (intent: Intent | undefined): Delivery["changesets"] => {
  if (intent && isDelivery(intent)) return intent.changesets
  const revisions = intent?.revlogs.at(-1)?.revisions
  return revisions?.[0] ? { first: revisions[0].node, last: revisions.at(-1)!.node, rev: revisions[0].link } : null
}

export const isCleared = (intent: Intent | undefined): boolean =>
  !intent || (!isDelivery(intent) && intent.revlogs.length === 0)

/** The key of the intent at one moment. */
export interface Stored {
  readonly snapshot: Snapshot
  /** `undefined` if nothing was ever committed here. */
  readonly intent: Intent | undefined
  /** Where the texts start. */
  readonly textsAt: number
  /** Whether another writer has asked for a turn since. */
  readonly isKnockedOn: boolean
}

export type ReadIntentError = StoreError | CorruptRepository | IncompatibleWrite

export const intentKey = (store: Store): string => `${store.folder}revlog-intent`

/** By version, from 1. */
const decoders = [
  Schema.decodeUnknownOption(fromJsonString(OfCommits)),
  Schema.decodeUnknownOption(fromJsonString(OfDelivery))
]
const firstRead = 2 ** 14
const maxHeadSize = 2 ** 28
/** Texts are joined up to this size, since a store's work grows with the number of edits. */
const editSize = 2 ** 23

const cleared = (): Intent => ({ id: newId(), changelog: "", draftRoots: [], revlogs: [] })

const textsSize = (intent: Intent): number => {
  if (isDelivery(intent)) return intent.stage === null ? intent.size : 0
  return intent.revlogs.reduce((sum, { revisions }) => revisions.reduce((sum, { size }) => sum + size, sum), 0)
}

const namesRevlogs = ({ revlogs }: Intent): boolean =>
  revlogs.every(({ name }, at) =>
    at === revlogs.length - 1 ? name === changelogName : name === manifestName || isFilelog(name)
  )

/** `known` spares reading it again if it has not changed. */
export const readIntent: (store: Store, known?: Stored) => Effect.Effect<Stored, ReadIntentError> = Effect.fnUntraced(
  function* (store: Store, known?: Stored) {
    const key = intentKey(store)
    const snapshot = yield* store.bytes.open(key)
    if (snapshot.version === known?.snapshot.version) return known
    const size = Option.getOrElse(yield* snapshot.size(key), () => 0)
    if (size === 0) return { snapshot, intent: undefined, textsAt: 0, isKnockedOn: false }

    const first = yield* snapshot.read(key, { start: 0, end: Math.min(size, firstRead) })
    const [line = "", itsVersion, headSize] =
      /^revlog intent (\d+) (?:(\d+)\n)?/.exec(toBinary(first.subarray(0, 64))) ?? []
    if (Number(itsVersion) > decoders.length) {
      const detail = `Its ${key} has version ${itsVersion}, which this library does not know. Upgrade.`
      return yield* new IncompatibleWrite({ repository: store.repository, detail })
    }
    const textsAt = line.length + Number(headSize)
    const damaged = () =>
      new CorruptRepository({
        repository: store.repository,
        file: key,
        detail: "it is no intent; remove it while nobody is committing"
      })
    if (!(textsAt <= Math.min(size, maxHeadSize))) return yield* damaged()
    const head = textsAt <= first.length ? first : yield* snapshot.read(key, { start: 0, end: textsAt })
    const json = new TextDecoder().decode(head.subarray(line.length, textsAt))
    const intent = Option.getOrUndefined<Intent>(decoders[Number(itsVersion) - 1]?.(json) ?? Option.none())
    if (!intent || !namesRevlogs(intent)) return yield* damaged()
    return { snapshot, intent, textsAt, isKnockedOn: size > textsAt + textsSize(intent) }
  },
  retryStale
)

/** The delivery that is being stored, or that a writer has left. An intent that cannot be read is none. */
export const readDelivery = (store: Store): Effect.Effect<Delivery | undefined, StoreError> =>
  Effect.gen(function* () {
    const [snapshot, start] = [yield* store.bytes.open(intentKey(store)), "revlog intent 2 "]
    const end = Math.min(
      start.length,
      Option.getOrElse(yield* snapshot.size(snapshot.key), () => 0)
    )
    if (end === 0 || toBinary(yield* snapshot.read(snapshot.key, { start: 0, end })) !== start) return undefined
    const { intent } = yield* readIntent(store)
    return intent && isDelivery(intent) ? intent : undefined
  }).pipe(
    retryStale,
    Effect.catchTags({
      CorruptRepository: () => Effect.succeed(undefined),
      IncompatibleWrite: () => Effect.succeed(undefined)
    })
  )

/** The work that a stored intent describes. */
export const jobOf = (store: Store, { snapshot, textsAt }: Stored, intent: Intent): Job => {
  const read: ReadRange = ({ start, end }) =>
    start === end
      ? Effect.succeed(new Uint8Array())
      : snapshot.read(snapshot.key, { start: textsAt + start, end: textsAt + end })
  if (!isDelivery(intent)) return { ...intent, textOf: ({ start, size }) => read({ start, end: start + size }) }
  return { ...intent, read: inBlocks(intent.stage === null ? read : readStage(store, intent.stage), () => intent.size) }
}

const joinSmall = (parts: ReadonlyArray<Uint8Array>): Array<Uint8Array> => {
  const groups: Array<Array<Uint8Array>> = []
  let room = 0
  for (const part of parts) {
    if (part.length > room || groups.length === 0) room = (groups.push([]), editSize)
    groups.at(-1)!.push(part)
    room -= part.length
  }
  return groups.map((group) => (group.length === 1 ? group[0]! : concat(group)))
}

/** Puts `intent` in the place of `old`, or fails with `Conflict`. */
export const writeIntent = (
  { bytes }: Store,
  old: Stored,
  intent: Intent = cleared(),
  texts: ReadonlyArray<Uint8Array> = []
): Effect.Effect<Stored, CommitError> => {
  const { key } = old.snapshot
  const head = new TextEncoder().encode(`${JSON.stringify(intent)}\n`)
  const line = toBytes(`revlog intent ${isDelivery(intent) ? 2 : 1} ${head.length}\n`)
  const edits = joinSmall([line, head, ...texts]).map((part, at) => (at === 0 ? Edit.replace : Edit.append)(key, part))
  const textsAt = line.length + head.length
  if (textsAt > maxHeadSize) {
    const detail = `Listing the commit's files takes ${textsAt} bytes, and the limit is ${maxHeadSize}. Commit fewer at once.`
    return Effect.fail(new StoreFailure({ key, reason: "Unsupported", detail }))
  }
  return Effect.map(bytes.commit(old.snapshot, edits), (snapshot) => ({
    snapshot,
    intent,
    textsAt,
    isKnockedOn: false
  }))
}

/** Changes the key's version and nothing else, so that a writer which never pauses has to catch up like the others. */
export const knock = ({ bytes }: Store, old: Stored): Effect.Effect<Stored, CommitError> =>
  Effect.map(bytes.commit(old.snapshot, [Edit.append(old.snapshot.key, toBytes("\n"))]), (snapshot) => ({
    ...old,
    snapshot,
    isKnockedOn: true
  }))
