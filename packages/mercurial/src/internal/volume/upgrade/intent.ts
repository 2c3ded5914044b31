/**
 * Release b2a8ea9 stored each commit as an intent before it wrote the revlogs. One that has not landed was never
 * acknowledged, so only enough is read to tell its revisions from history. docs/internals/volume.md has the format.
 */
import { fromJsonString, Natural, Tuple } from "#effect/schema"
import { type CommitError, Edit, Node, type Snapshot, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { concatUint8Arrays } from "uint8array-extras"
import { bookmarksFile, parseNames, withBookmarks } from "../../format/bookmarks.js"
import { toBytes, toByteString } from "../../format/ByteString.js"
import { linesOf } from "../../format/lines.js"
import type { RevlogName } from "../../format/names.js"
import { phaseRootsFile, withRoots } from "../../format/phases.js"
import type { RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { type PlainFile, sizeIn } from "../../store/plainFiles.js"
import { retryLost, retryStale } from "../../store/retries.js"

const Roots = Schema.Array(Tuple([Schema.String, Natural]))

const OfCommits = Schema.Struct({
  revlogs: Schema.Array(Schema.Struct({ name: Schema.String, revisions: Schema.Array(Schema.Struct({ node: Node })) }))
})

const OfPush = Schema.Struct({
  changesets: Schema.NullOr(Schema.Struct({ last: Node })),
  revlogs: Schema.Array(Schema.Struct({ name: Schema.String })),
  roots: Roots,
  marks: Schema.Struct({
    droppedRoots: Roots,
    bookmarks: Schema.Array(
      Schema.Struct({ name: Schema.String, from: Schema.NullOr(Schema.String), to: Schema.NullOr(Node) })
    )
  })
})

const decodeCommits = Schema.decodeUnknownOption(fromJsonString(OfCommits))
const decodePush = Schema.decodeUnknownOption(fromJsonString(OfPush))

export interface Intent {
  /** It has landed if the changelog has this, or if there is none. */
  readonly lastChangeset: Node | undefined
  readonly revlogs: ReadonlyArray<RevlogName>
  /** A push changed the phases and the bookmarks after it had landed. */
  readonly push: typeof OfPush.Type | undefined
}

export interface StoredIntent {
  readonly snapshot: Snapshot
  readonly intent: Intent | undefined
  readonly isFenced: boolean
  /** Its first line and its JSON, without the texts. */
  readonly head: Uint8Array
}

/** A version that every writer of intents refuses. What it has replaced follows, until the upgrade is done. */
export const fenceLine = "revlog intent 3 0\n"

export const intentKey = (layout: RepositoryLayout): string => `${layout.folder}revlog-intent`

const maxHeadSize = 2 ** 28

const parse = (version: string, json: string): Intent | undefined => {
  const push = version === "2" ? Option.getOrUndefined(decodePush(json)) : undefined
  const commits = version === "1" ? Option.getOrUndefined(decodeCommits(json)) : undefined
  const revlogs = (push ?? commits)?.revlogs.map(({ name }) => name)
  const lastChangeset = push?.changesets?.last ?? commits?.revlogs.at(-1)?.revisions.at(-1)?.node
  return revlogs && { lastChangeset, revlogs, push }
}

/** One that cannot be read is none. What it may have left in the revlogs, `verify` finds. */
export const readIntent = Effect.fnUntraced(function* (
  layout: RepositoryLayout
): Effect.fn.Return<StoredIntent, StoreError> {
  const snapshot = yield* layout.store.open(intentKey(layout))
  const size = (yield* sizeIn(snapshot)) ?? 0
  const read = (start: number, end: number) =>
    start < end ? snapshot.read(snapshot.key, { start, end }) : Effect.succeed(new Uint8Array())
  const first = toByteString(yield* read(0, Math.min(size, 128)))
  const start = first.startsWith(fenceLine) ? fenceLine.length : 0
  const [line = "", version = "", jsonSize] = /^revlog intent (\d+) (\d+)\n/.exec(first.slice(start)) ?? []
  if (Number(version) > 2) {
    const detail = `It has version ${version}, which this release does not know. Upgrade revlog.`
    return yield* new StoreFailure({ key: snapshot.key, reason: "Unsupported", detail })
  }
  const end = start + line.length + Number(jsonSize)
  const head = end <= Math.min(size, maxHeadSize) ? yield* read(start, end) : new Uint8Array()
  const intent = parse(version, new TextDecoder().decode(head.subarray(line.length)))
  return { snapshot, intent, isFenced: start > 0, head }
}, retryStale)

export const fenceIntent = (layout: RepositoryLayout): Effect.Effect<Intent | undefined, CommitError> =>
  retryLost(
    Effect.flatMap(readIntent(layout), ({ snapshot, intent, isFenced, head }) =>
      isFenced
        ? Effect.succeed(intent)
        : Effect.as(
            layout.store.commit(snapshot, [Edit.replace(snapshot.key, concatUint8Arrays([toBytes(fenceLine), head]))]),
            intent
          )
    )
  )

/** A file as it is once a push that has landed has changed it. A bookmark that has been moved since stays. */
export const afterPush = ({ push }: Intent, { snapshot: { key }, bytes }: PlainFile): Uint8Array | undefined => {
  if (push && key.endsWith(`/${phaseRootsFile}`)) return withRoots(bytes, push.roots, push.marks.droppedRoots)
  if (!push || !key.endsWith(`/${bookmarksFile}`)) return bytes
  const now = parseNames(linesOf(bytes))
  const due = push.marks.bookmarks.filter(({ name, from }) => (now.get(name) ?? null) === from)
  return withBookmarks(bytes, new Map(due.map(({ name, to }) => [name, to ?? undefined])))
}
