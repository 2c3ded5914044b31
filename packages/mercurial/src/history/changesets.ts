import { type Entry, type Node, RevisionNotFound, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { ChangesetId, LoggedChangeset, Phase } from "../api.js"
import { phaseName } from "../marks/phases.js"
import type { ReadRepositoryError } from "../RepositoryError.js"
import { changelogName } from "../store/names.js"
import { binaryOf } from "../texts/binary.js"
import { parseChangeset, splitChangeset } from "../texts/Changeset.js"
import { findName } from "./names.js"
import { tipOf } from "./Outlook.js"
import { type Reader, type Reading, sound } from "./Reader.js"

const logged = ({ store }: Reader, { entry: { rev, node, p1, p2 }, text }: Revlog.Revision): Reading<LoggedChangeset> =>
  Effect.map(sound(store, changelogName, rev, parseChangeset(text)), (changeset) => ({
    rev,
    node,
    // A lone parent is the first, wherever it is stored.
    ...(p1 === -1 ? { p1: p2, p2: p1 } : { p1, p2 }),
    ...changeset
  }))

/** Such a word is hardly both a name and the start of a node, and looking for names can take a scan of the changelog. */
const likelyNode = /^([0-9a-f]{7,40}|\d+)$/i

const isAboutContent = ({ _tag }: ReadRepositoryError): boolean => _tag !== "StoreFailure" && _tag !== "StaleSnapshot"

export const findChangeset = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<Entry, ReadRepositoryError> {
  const changelog = yield* reader.changelog
  if (typeof id !== "string") return yield* changelog.entry(id)
  if (id === "tip") {
    const tip = yield* tipOf(yield* reader.outlook)
    if (tip === -1) return yield* new RevisionNotFound({ key: changelog.key, revision: id, length: 0 })
    return yield* changelog.entry(tip)
  }
  const named = findName(reader, binaryOf(id))
  // Damage among the names must not hide a node.
  const found = /^[0-9a-f]+$/i.test(id) ? Effect.catchIf(named, isAboutContent, () => Effect.succeed(undefined)) : named
  const byName = Effect.flatMap(found, (node) => changelog.entry(node ?? id))
  return yield* likelyNode.test(id) ? Effect.catchTag(changelog.entry(id), "RevisionNotFound", () => byName) : byName
})

/** For a write, which may name a changeset that another writer has added. */
export const pinChangeset = (reader: Reader, id: ChangesetId): Reading<Node> =>
  findChangeset(reader, id).pipe(
    Effect.catchTag("RevisionNotFound", () => Effect.andThen(reader.refresh, findChangeset(reader, id))),
    Effect.map(({ node }) => node)
  )

export const phaseOf = (reader: Reader, id: ChangesetId): Reading<Phase> =>
  Effect.gen(function* () {
    const { rev } = yield* findChangeset(reader, id)
    return phaseName((yield* (yield* reader.outlook).phaseOf)(rev))
  })

export const readChangeset = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<LoggedChangeset, ReadRepositoryError> {
  const entry = yield* findChangeset(reader, id)
  const changelog = yield* reader.changelog
  return yield* logged(reader, { entry, text: yield* changelog.read(entry.rev) })
})

/** A changeset can list every file, and would otherwise be parsed for each that is read. */
const lastFound = new WeakMap<Reader, { readonly node: Node; readonly manifest: Node }>()

export const findManifest = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<{ readonly rev: number; readonly manifest: Node }, ReadRepositoryError> {
  const [{ rev, node }, last] = [yield* findChangeset(reader, id), lastFound.get(reader)]
  if (last?.node === node) return { rev, manifest: last.manifest }
  const { manifest } = yield* sound(
    reader.store,
    changelogName,
    rev,
    splitChangeset(yield* (yield* reader.changelog).read(node))
  )
  lastFound.set(reader, { node, manifest })
  return { rev, manifest }
})

export const streamChangesets = (
  reader: Reader,
  range?: Revlog.RevisionRange
): Stream.Stream<LoggedChangeset, ReadRepositoryError> =>
  Stream.unwrap(Effect.map(reader.changelog, (changelog) => changelog.stream(range))).pipe(
    Stream.mapEffect((revision) => logged(reader, revision))
  )

export const watchChangesets = (
  reader: Reader,
  options?: Revlog.WatchOptions
): Stream.Stream<LoggedChangeset, ReadRepositoryError> =>
  Stream.unwrap(Effect.map(reader.changelog, (changelog) => changelog.watch(options))).pipe(
    Stream.mapEffect(({ node }) =>
      Effect.catchTag(readChangeset(reader, node), "RevisionNotFound", () => Effect.succeed(undefined))
    ),
    // It was stripped at once.
    Stream.filter((changeset): changeset is LoggedChangeset => changeset !== undefined)
  )
