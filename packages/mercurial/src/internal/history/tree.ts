/** `repository.at`: the files of one changeset. */
import { fromNullishOr, unwrapStream } from "#effect"
import { fromBatches, once, yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { FileNotFound, type ReadRepositoryError } from "../../RepositoryError.js"
import type { ChangesetId, ListOptions, TrackedPath, Tree, TreeEntry } from "../api.js"
import { type ByteString, byteStringOf, detached, printable, textOf, toBytes, toText } from "../format/ByteString.js"
import { findLine, type ManifestLine, parseLines, seekLine } from "../format/manifest.js"
import { digestUnder, pastPrefix, rangeUnder } from "../format/manifestQueries.js"
import { readInfo } from "./changesetInfo.js"
import { findChangeset, pinOrNull } from "./changesets.js"
import { prefetchFiles, readVisibleContent } from "./files.js"
import { type FlatManifest, readVisible } from "./FlatManifest.js"
import { checkLimit, inBatches } from "./paging.js"
import type { Reader, Reading } from "./Reader.js"

/** A listing parses this much of the manifest at a time. */
const bytesPerBatch = 2 ** 14
const filesPerPrefetch = 256
const readsAtOnce = 8

const entryOf = ({ path, node, kind }: ManifestLine): TreeEntry => ({
  path: toText(detached(path)),
  node: detached(node),
  kind: kind as TreeEntry["kind"]
})

const folderEntry = (files: FlatManifest, prefix: ByteString): Reading<TreeEntry | undefined> =>
  Effect.map(
    files.query((text) => digestUnder(text, prefix)),
    (node) => node && { path: toText(prefix), node, kind: "folder" }
  )

const list = Effect.fnUntraced(function* (reader: Reader, files: FlatManifest, options: ListOptions) {
  const [prefix, delimiter] = [byteStringOf(options.prefix ?? ""), byteStringOf(options.delimiter ?? "")]
  const folderOf = (path: ByteString): ByteString | undefined => {
    const at = delimiter === "" || !path.startsWith(prefix) ? -1 : path.indexOf(delimiter, prefix.length)
    return at < 0 ? undefined : path.slice(0, at + delimiter.length)
  }
  const offsetAfter = (path: ByteString): Reading<number> => {
    const folder = folderOf(path)
    return Effect.map(
      files.query((text) => seekLine(text, folder ? pastPrefix(folder) : `${path}\0`)),
      ({ start }) => start
    )
  }
  let left = yield* checkLimit(reader, options.limit)
  const { start, end } = yield* files.query((text) => rangeUnder(text, prefix))
  let at = options.after === undefined ? start : Math.max(start, yield* offsetAfter(byteStringOf(options.after)))

  const nextBatch = Effect.gen(function* () {
    if (at >= end || left === 0) return undefined
    const batchEnd = files.text.indexOf(10, Math.min(at + bytesPerBatch, end - 1)) + 1 || end
    const lines = (yield* files.query((text) => parseLines(text, at, batchEnd))).slice(0, left)
    const first = lines.findIndex(({ path }) => folderOf(path))
    const entries = (first < 0 ? lines : lines.slice(0, first)).map(entryOf)
    if (first >= 0) entries.push((yield* folderEntry(files, folderOf(lines[first]!.path)!))!)
    at = first < 0 ? batchEnd : yield* offsetAfter(lines[first]!.path)
    left -= entries.length
    return yield* Effect.as(yieldToEventLoop, entries)
  })
  return fromBatches(nextBatch)
})

export const treeAt = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<Tree, ReadRepositoryError> {
  const changeset = yield* readInfo(reader, yield* pinOrNull(reader, id))
  // A revision that is missing is no damage if the changeset has been stripped since.
  const whileThere = <A>(read: Reading<A>): Reading<A> =>
    Effect.catchTag(read, "CorruptRepository", (error) =>
      reader.refresh.pipe(Effect.andThen(findChangeset(reader, changeset.node)), Effect.andThen(Effect.fail(error)))
    )
  const manifest = once(whileThere(readVisible(reader, changeset.node)))

  const read = Effect.fnUntraced(function* (given: TrackedPath) {
    const [path, files] = [byteStringOf(given), yield* manifest]
    const line = yield* files.query((text) => findLine(text, path))
    if (!line) {
      const isOutsideClone = !(yield* reader.narrowSpec).hasFile(path)
      return yield* new FileNotFound({
        repository: reader.layout.repository,
        path: printable(path),
        rev: changeset.rev,
        isOutsideClone
      })
    }
    return yield* whileThere(readVisibleContent(reader, path, files.trackedPath(path), line.node))
  })

  const stat = Effect.fnUntraced(function* (given: TrackedPath) {
    const [path, files] = [byteStringOf(given), yield* manifest]
    const line = yield* files.query((text) => findLine(text, path))
    return fromNullishOr(line ? entryOf(line) : path.endsWith("/") ? yield* folderEntry(files, path) : undefined)
  })

  return {
    changeset,
    read,
    readText: (path) => Effect.map(read(path), textOf),
    stat,
    list: (options = {}) => unwrapStream(Effect.flatMap(manifest, (files) => list(reader, files, options))),
    readMany: (paths) =>
      inBatches(Array.from(paths, byteStringOf), filesPerPrefetch, (batch) =>
        Effect.as(prefetchFiles(reader, batch), batch)
      ).pipe(
        Stream.mapEffect((path) => Effect.map(read(toBytes(path)), (content) => ({ path: toText(path), content })), {
          concurrency: readsAtOnce
        })
      )
  }
})
