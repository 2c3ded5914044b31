import { type Entry, type Node, nullNode, RevisionNotFound, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import type { ChangesetId, LoggedChangeset, Phase, WatchOptions } from "../api.js"
import { byteStringOf } from "../format/ByteString.js"
import { parseChangeset, splitChangeset } from "../format/changeset.js"
import { changelogName } from "../format/names.js"
import { isNode } from "../format/Parsed.js"
import { phaseName } from "../format/phases.js"
import { workingParents } from "../layout/workingCopy.js"
import { retryStale } from "../store/retries.js"
import { branchOf } from "./branches.js"
import { findName } from "./names.js"
import { parseOrCorrupt, type Reader, type Reading, unlessStripped, Watching } from "./Reader.js"
import { tipOf } from "./Visibility.js"

export const logged = (
  { layout }: Reader,
  { entry: { rev, node, p1, p2 }, text }: Revlog.Revision
): Reading<LoggedChangeset> =>
  Effect.map(parseOrCorrupt(layout, changelogName, rev, parseChangeset(text)), (changeset) => ({
    rev,
    node,
    // A lone parent is the first, wherever it is stored.
    ...(p1 === -1 ? { p1: p2, p2: p1 } : { p1, p2 }),
    ...changeset
  }))

/** A revision number as Mercurial spells it. A negative one counts back from the end. */
const number = /^(0|-?[1-9]\d*)$/
/** A number that is past the end could be the start of a node, but so short a one is more likely a mistake. */
const shortNumber = /^(0|-?[1-9]\d{0,4})$/

const isAboutContent = ({ _tag }: ReadRepositoryError): boolean => _tag !== "StoreFailure" && _tag !== "StaleSnapshot"

/** Whether an id names the null changeset, which has no files and is the parent of every root. */
export const isNullId = (id: ChangesetId): boolean => id === -1 || id === nullNode || id === "null"

/** Resolves an id in Mercurial's order: a number, a whole node, a name, and the start of a node. */
export const findChangeset = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<Entry, ReadRepositoryError> {
  const changelog = yield* reader.changelog
  if (typeof id !== "string") return yield* changelog.entry(id)
  if (isNode(id)) return yield* Effect.catchTag(changelog.entry(id), "RevisionNotFound", () => findByName(reader, id))
  const length = yield* changelog.length
  const notFound = () => new RevisionNotFound({ key: changelog.key, revision: id, length })
  if (id === "tip" || id === ".") {
    const found =
      id === "tip" ? yield* tipOf(yield* reader.visibility) : ((yield* workingParents(reader.layout.home))[0] ?? -1)
    return yield* found === -1 ? notFound() : changelog.entry(found)
  }
  const rev = number.test(id) ? Number(id) + (id.startsWith("-") ? length : 0) : -1
  return yield* rev >= 0 && rev < length ? changelog.entry(rev) : findByName(reader, id)
})

const findByName = Effect.fnUntraced(function* (
  reader: Reader,
  id: string
): Effect.fn.Return<Entry, ReadRepositoryError> {
  const changelog = yield* reader.changelog
  const named = Effect.flatMap(reader.visibility, ({ graph }) =>
    unlessStripped(reader, graph, findName(reader, byteStringOf(id)))
  )
  // Damaged bookmarks or tags must not keep a node from being found.
  const found = yield* /^[0-9a-f]+$/i.test(id)
    ? Effect.catchIf(named, isAboutContent, () => Effect.succeed(undefined))
    : named
  if (!found && shortNumber.test(id))
    return yield* new RevisionNotFound({ key: changelog.key, revision: Number(id), length: yield* changelog.length })
  return yield* changelog.entry(found?.node ?? id)
})

/** Resolves an id that may name a changeset that another writer has just added. */
export const pinChangeset = (reader: Reader, id: ChangesetId): Reading<Node> =>
  findChangeset(reader, id).pipe(
    Effect.catchIf(
      ({ _tag }) => _tag === "RevisionNotFound" || _tag === "StaleSnapshot",
      () => retryStale(Effect.andThen(reader.refresh, findChangeset(reader, id)))
    ),
    Effect.map(({ node }) => node)
  )

export const pinOrNull = (reader: Reader, id: ChangesetId): Reading<Node> =>
  isNullId(id) ? Effect.succeed(nullNode) : pinChangeset(reader, id)

export const phaseOf = (reader: Reader, id: ChangesetId): Reading<Phase> =>
  Effect.gen(function* () {
    const { rev } = yield* findChangeset(reader, id)
    return phaseName((yield* (yield* reader.visibility).phases)[rev]!)
  })

export const readChangeset = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<LoggedChangeset, ReadRepositoryError> {
  const entry = yield* findChangeset(reader, id)
  const changelog = yield* reader.changelog
  return yield* logged(reader, { entry, text: yield* changelog.read(entry.node) })
})

/** Caches the last changeset, which can list every file and would otherwise be parsed for each file that is read. */
const lastFound = new WeakMap<Reader, { readonly node: Node; readonly manifest: Node }>()

export const findManifest = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<{ readonly rev: number; readonly manifest: Node }, ReadRepositoryError> {
  const [{ rev, node }, last] = [yield* findChangeset(reader, id), lastFound.get(reader)]
  if (last?.node === node) return { rev, manifest: last.manifest }
  const { manifest } = yield* parseOrCorrupt(
    reader.layout,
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
  { branch, after, ...options }: WatchOptions = {}
): Stream.Stream<LoggedChangeset, ReadRepositoryError> =>
  Stream.unwrap(
    Effect.gen(function* () {
      const last = after === undefined ? undefined : yield* Effect.andThen(reader.refresh, readChangeset(reader, after))
      return (yield* reader.changelog).watch(last ? { ...options, start: last.rev + 1 } : options)
    })
  ).pipe(
    Stream.provideService(Watching, true),
    Stream.mapEffect(({ node }) =>
      Effect.catchTag(readChangeset(reader, node), "RevisionNotFound", () => Effect.succeed(undefined))
    ),
    // A changeset that was stripped before it could be read is left out.
    Stream.filter((changeset): changeset is LoggedChangeset => changeset !== undefined),
    Stream.filter((changeset) => branch === undefined || branchOf(changeset) === byteStringOf(branch))
  )
