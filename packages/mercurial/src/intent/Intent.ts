/**
 * All that one or more commits are about to add. This is a stored format: a later release must finish what this one
 * leaves, so any change to it needs a new version number. docs/commits.md describes it.
 */
import { fromJsonString } from "#effect/schema"
import { type CommitError, Edit, type Snapshot, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { Additions, type Revision } from "../adding/Additions.js"
import { CorruptRepository, IncompatibleWrite } from "../RepositoryError.js"
import { retryStale } from "../store/looping.js"
import { changelogName, isFilelog, manifestName } from "../store/names.js"
import type { Store } from "../store/Store.js"
import { concat, hexOf, toBinary, toBytes } from "../texts/binary.js"

const Intent = Schema.Struct({
  id: Schema.String,
  /** The store's version of the changelog that it was worked out on. It can be carried out on no other. */
  changelog: Schema.String,
  ...Additions.fields
})

export type Intent = typeof Intent.Type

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

const version = 1
const firstRead = 2 ** 14
const maxHeadSize = 2 ** 28
/** Texts are joined up to this size, since a store's work grows with the number of edits. */
const editSize = 2 ** 23

export const newId = (): string => toBinary(crypto.getRandomValues(new Uint8Array(12))).replace(/[^]/g, hexOf)

const cleared = (): Intent => ({ id: newId(), changelog: "", draftRoots: [], revlogs: [] })

const textsSize = ({ revlogs }: Intent): number =>
  revlogs.reduce((sum, { revisions }) => revisions.reduce((sum, { size }) => sum + size, sum), 0)

const decodeIntent = Schema.decodeUnknownOption(fromJsonString(Intent))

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
    if (Number(itsVersion) > version) {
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
    const intent = Option.getOrUndefined(decodeIntent(new TextDecoder().decode(head.subarray(line.length, textsAt))))
    if (!intent || !namesRevlogs(intent)) return yield* damaged()
    return { snapshot, intent, textsAt, isKnockedOn: size > textsAt + textsSize(intent) }
  },
  retryStale
)

export const readText = (
  { snapshot, textsAt }: Stored,
  { start, size }: Revision
): Effect.Effect<Uint8Array, StoreError> =>
  size === 0
    ? Effect.succeed(new Uint8Array())
    : snapshot.read(snapshot.key, { start: textsAt + start, end: textsAt + start + size })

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
  const line = toBytes(`revlog intent ${version} ${head.length}\n`)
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
