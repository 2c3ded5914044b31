import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { type Entry, type Node, nullNode, RevisionNotFound, type Revlog } from "@revlog/core"
import { type LoadedRevlog, readText } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { FileNotFound, type ReadRepositoryError } from "../../RepositoryError.js"
import type { ChangesetId, FileRevision } from "../api.js"
import { type ByteString, printable, toBytes } from "../format/ByteString.js"
import { copyRecordOf, mayBeCopy } from "../format/copyRecord.js"
import { type CopyRecord, splitHeader } from "../format/fileText.js"
import { filelogName } from "../format/names.js"
import { isNode } from "../format/Parsed.js"
import { Requirement } from "../format/requirements.js"
import { standinFolder } from "../layout/blobs.js"
import { keyOf, loadNamed } from "../layout/revlogs.js"
import { findChangeset, findManifest } from "./changesets.js"
import { linkedWithin } from "./introductions.js"
import { readLargefile } from "./largefiles.js"
import { findFile } from "./manifests.js"
import { entryReferenced, findReferenced, openReferenced, parseOrCorrupt, type Reader, type Reading } from "./Reader.js"

type ReadingFile<A> = Effect.Effect<A, ReadRepositoryError | FileNotFound>

/** The file revision that a path means at a changeset. A largefile's is that of its standin. */
const locate = Effect.fnUntraced(function* (reader: Reader, id: ChangesetId, path: ByteString) {
  const finding = findManifest(reader, id)
  const { rev, manifest } = reader.isWarm()
    ? yield* finding
    : (yield* Effect.all([finding, resultOf(reader.manifest), resultOf(reader.narrowSpec)], {
        concurrency: "unbounded"
      }))[0]

  const { repository, requirements } = reader.layout
  const isOutsideClone = !(yield* reader.narrowSpec).hasFile(path)
  const tracked = requirements.has(Requirement.largefiles) ? [path, standinFolder + path] : [path]
  for (const source of isOutsideClone ? [] : tracked) {
    const node = yield* findFile(reader, manifest, source)
    if (node !== undefined) return { source, node, changeset: rev }
  }
  return yield* new FileNotFound({ repository, path: printable(path), rev, isOutsideClone })
})

/** Runs `use` on a file revision that history refers to. */
export const withFileRevision = <A>(
  { layout }: Reader,
  path: ByteString,
  node: Node,
  use: (filelog: Revlog.Revlog, entry: Entry) => Reading<A>
): Reading<A> =>
  Effect.gen(function* () {
    const filelog = yield* openReferenced(layout, filelogName(path, layout.encoding))
    return yield* use(filelog, yield* entryReferenced(layout, filelogName(path, layout.encoding), filelog, node))
  }).pipe(Effect.scoped)

/** Loads a filelog, from what earlier reads have shared if that is current. */
const loadFilelog = ({ layout }: Reader, path: ByteString): Reading<LoadedRevlog> =>
  loadNamed(layout, filelogName(path, layout.encoding), undefined, "shared")

const contentIn = ({ layout }: Reader, path: ByteString, rev: number, text: Uint8Array): Reading<Uint8Array> =>
  Effect.map(
    parseOrCorrupt(layout, filelogName(path, layout.encoding), rev, splitHeader(text)),
    ({ content }) => content
  )

export const contentOf = (reader: Reader, path: ByteString, filelog: Revlog.Revlog, rev: number): Reading<Uint8Array> =>
  Effect.flatMap(filelog.read(rev), (text) => contentIn(reader, path, rev, text))

const readLoaded = (reader: Reader, path: ByteString, filelog: LoadedRevlog, rev: number): Reading<Uint8Array> =>
  Effect.flatMap(readText(filelog, rev), (text) => (filelog.share(), contentIn(reader, path, rev, text)))

/**
 * The content of a file revision that history refers to, under the path that users know. `tracked` differs from that only for a
 * largefile, whose content is a blob.
 */
export const readVisibleContent = Effect.fnUntraced(function* (
  reader: Reader,
  path: ByteString,
  tracked: ByteString,
  node: Node,
  loaded?: LoadedRevlog
): Effect.fn.Return<Uint8Array, ReadRepositoryError> {
  const { layout } = reader
  const filelog = loaded ?? (yield* loadFilelog(reader, tracked))
  const { rev } = yield* findReferenced(layout, filelogName(tracked, layout.encoding), filelog, node)
  const content = yield* readLoaded(reader, tracked, filelog, rev)
  return tracked === path ? content : yield* readLargefile(layout, filelog.key, rev, content)
})

/** The content of a file revision that history refers to. */
export const readContent = (reader: Reader, path: ByteString, node: Node): Reading<Uint8Array> =>
  readVisibleContent(reader, path, path, node)

/** Reads a revision by a node that a caller gives, which may be none of this path. */
export const readRevision = Effect.fnUntraced(function* (
  reader: Reader,
  path: ByteString,
  node: string
): Effect.fn.Return<Uint8Array, ReadRepositoryError> {
  const filelog = yield* loadFilelog(reader, path)
  const notFound = () => new RevisionNotFound({ key: filelog.key, revision: node, length: filelog.length })
  if (!isNode(node)) return yield* notFound()
  if (!filelog.find(node)) yield* Effect.andThen(reader.refresh, filelog.refresh())
  const entry = filelog.find(node)
  return yield* entry ? readLoaded(reader, path, filelog, entry.rev) : (filelog.damage ?? notFound())
})

/** Fetches the filelogs of some paths together, where each would be a request. */
export const prefetchFiles = ({ layout }: Reader, paths: ReadonlyArray<ByteString>): Effect.Effect<void> =>
  layout.volume.prefetch(paths.map((path) => keyOf(layout, `${filelogName(path, layout.encoding)}.i`)))

/** Reads raw, so that neither an LFS blob nor a censored text is needed. */
export const readCopy = (
  { layout }: Reader,
  path: ByteString,
  filelog: Revlog.Revlog,
  entry: Entry
): Reading<CopyRecord | undefined> =>
  mayBeCopy(entry)
    ? Effect.flatMap(filelog.read(entry.rev, { raw: true }), (stored) =>
        parseOrCorrupt(layout, filelogName(path, layout.encoding), entry.rev, copyRecordOf(entry, stored))
      )
    : Effect.succeed(undefined)

/** The largest text to read speculatively. A wrong guess at a larger one would cost more than a round trip. */
const maxGuessed = 4 * 2 ** 20

/** Loads the filelog of a path, and reads the revision that a changeset most likely has, so that its cache has that. */
const loadAhead = Effect.fnUntraced(function* (reader: Reader, id: ChangesetId, path: ByteString) {
  const filelog = yield* loadFilelog(reader, path)
  if (filelog.isInline || filelog.length === 0) return filelog
  const { rev } = yield* findChangeset(reader, id)
  let [low, high] = [0, filelog.length - 1]
  while (low < high) {
    const middle = (low + high + 1) >> 1
    if (filelog.entry(middle).link <= rev) low = middle
    else high = middle - 1
  }
  if (filelog.entry(low).size <= maxGuessed) yield* Effect.ignore(readText(filelog, low, { raw: true }))
  return filelog
})

/** A first read has several things to fetch, and fetches them at once. */
const readCold = Effect.fnUntraced(function* (reader: Reader, id: ChangesetId, path: ByteString) {
  const wasLoaded = reader.isLoaded()
  const [{ source, node }, ahead] = yield* Effect.all(
    [locate(reader, id, path), resultOf(loadAhead(reader, id, path))],
    { concurrency: 2 }
  )
  const filelog = source === path ? Result.getOrUndefined(ahead) : undefined
  // It may have been loaded before the first refresh, and so before a censoring.
  if (filelog && !wasLoaded) yield* filelog.refresh()
  return yield* readVisibleContent(reader, path, source, node, filelog)
})

export const readFile = (reader: Reader, id: ChangesetId, path: ByteString): ReadingFile<Uint8Array> =>
  Effect.suspend(() =>
    reader.isWarm()
      ? Effect.flatMap(locate(reader, id, path), ({ source, node }) => readVisibleContent(reader, path, source, node))
      : readCold(reader, id, path)
  )

/** Visits a file revision and its ancestors, through copies, until `visit` gives true. It gives the path at which that happened. */
export const walkAncestry = Effect.fnUntraced(function* (
  reader: Reader,
  start: CopyRecord,
  visit: (path: ByteString, entry: Entry, copy: CopyRecord | undefined) => Reading<boolean>
): Effect.fn.Return<ByteString | undefined, ReadRepositoryError> {
  const [narrowSpec, heads, seen] = [yield* reader.narrowSpec, [start], new Set<string>()]
  const walk = Effect.fnUntraced(function* (path: ByteString, filelog: Revlog.Revlog, head: Entry) {
    for (const rev of [head.rev, ...(yield* filelog.ancestors(head.rev)).toReversed()]) {
      const entry = yield* filelog.entry(rev)
      if (seen.has(entry.node + path)) continue
      seen.add(entry.node + path)
      const copy = yield* readCopy(reader, path, filelog, entry)
      if (yield* visit(path, entry, copy)) return true
      if (copy && copy.node !== nullNode && narrowSpec.hasFile(copy.source)) heads.push(copy)
    }
    return false
  })
  for (const { source, node } of heads) {
    if (seen.has(node + source)) continue
    if (yield* withFileRevision(reader, source, node, (filelog, head) => walk(source, filelog, head))) return source
  }
  return undefined
})

export const fileHistory = (reader: Reader, id: ChangesetId, start: ByteString): ReadingFile<Array<FileRevision>> =>
  Effect.gen(function* () {
    const [located, found] = [yield* locate(reader, id, start), new Array<FileRevision>()]
    yield* walkAncestry(reader, located, (path, { rev, node, link }, copy) => {
      const step = { path: toBytes(path), rev, node, link }
      found.push(copy ? { ...step, copy: { source: toBytes(copy.source), node: copy.node } } : step)
      return Effect.succeed(false)
    })
    return (yield* linkedWithin(reader, located.changeset, found)).sort((a, b) => b.link - a.link)
  })

/** Whether the history itself lacks a text, so that trying again cannot help. */
export const isTextUnavailable = ({ _tag }: { readonly _tag: string }): boolean =>
  _tag === "CensoredRevision" || _tag === "ExternalTextUnavailable"

/** Whether a failure concerns one file only, so that others can still be read. */
export const affectsOneFile = (error: { readonly _tag: string }): boolean =>
  isTextUnavailable(error) ||
  ["CorruptRevlog", "CorruptRepository", "NotARevlog", "UnknownFlags", "LimitExceeded"].includes(error._tag)
