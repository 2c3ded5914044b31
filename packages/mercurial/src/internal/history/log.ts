/** `repository.log`: changesets from the newest back, a page at a time. */
import { runCollect, unwrapStream } from "#effect"
import { type Revlog, StaleSnapshot } from "@revlog/core"
import { fromBatches } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { FileNotFound, ReadRepositoryError } from "../../RepositoryError.js"
import type { ChangesetInfo, LoggedChangeset, LogOptions } from "../api.js"
import { type ByteString, byteStringOf, toByteString } from "../format/ByteString.js"
import { firstPathUnder } from "../format/manifest.js"
import { filelogName } from "../format/names.js"
import { mayHaveLargefiles, standinFolder } from "../layout/blobs.js"
import { entriesOf, openRevlog } from "../layout/revlogs.js"
import { branchTip, defaultBranch } from "./branches.js"
import { withRefs } from "./changesetInfo.js"
import { logged, pinOrNull } from "./changesets.js"
import { fileHistory } from "./files.js"
import { readTracked } from "./FlatManifest.js"
import type { Graph } from "./Graph.js"
import { checkLimit } from "./paging.js"
import type { Reader, Reading } from "./Reader.js"
import { tipOf } from "./Visibility.js"

const batchSizes = { first: 16, max: 2048 }

/** Reads some changesets of a graph, given newest first. */
export const readChangesets = Effect.fnUntraced(function* (
  reader: Reader,
  graph: Graph,
  revs: ReadonlyArray<number>
): Effect.fn.Return<Array<LoggedChangeset>, ReadRepositoryError> {
  const [changelog, wanted] = [yield* reader.changelog, new Set(revs)]
  const range = { start: revs.at(-1) ?? 0, end: (revs[0] ?? -1) + 1 }
  const readOne = (rev: number) =>
    Effect.all({ entry: changelog.entry(graph.node(rev)), text: changelog.read(graph.node(rev)) })
  // A scan is several times as fast for each revision, so it pays even if it reads some in vain.
  const revisions: Array<Revlog.Revision> =
    range.end - range.start <= 4 * revs.length
      ? [...(yield* runCollect(changelog.stream(range)))].filter(({ entry }) => wanted.has(entry.rev)).reverse()
      : yield* Effect.forEach(revs, readOne, { concurrency: 8 })
  if (revs.some((rev, at) => revisions[at]?.entry.node !== graph.node(rev)))
    return yield* new StaleSnapshot({ key: changelog.key })
  return yield* Effect.forEach(revisions, (revision) => logged(reader, revision))
})

/** Longer lists of files are read again, so that the cache stays about as large as the changelog's index. */
const maxCachedList = 256

/** The files that changesets list, between line feeds and by revision. With it, a path's log reads only its own changesets. */
const listCaches = new WeakMap<Reader, { readonly graph: Graph; readonly lists: Array<string | undefined> }>()

const cachedLists = (reader: Reader, graph: Graph): Array<string | undefined> => {
  const old = listCaches.get(reader) ?? { graph, lists: [] }
  const shared = old.graph.sharedLength(graph)
  const lists = shared < old.graph.length ? old.lists.slice(0, shared) : old.lists
  listCaches.set(reader, { graph, lists })
  return lists
}

interface Filter {
  /** No changeset before this one passes. */
  readonly first: number
  readonly mayPass: (rev: number) => boolean
  readonly passes: (changeset: LoggedChangeset) => boolean
}

const noFilter: Filter = { first: 0, mayPass: () => true, passes: () => true }

/** No changeset lists a file before the first that its filelog links to. A folder has no such bound. */
const firstMention = Effect.fnUntraced(function* (reader: Reader, head: number, path: ByteString) {
  const { layout } = reader
  if (head < 0 || mayHaveLargefiles(layout) || path === "" || path.endsWith("/")) return 0
  if (firstPathUnder((yield* readTracked(reader, head)).text, path) !== undefined) return 0
  const entries = yield* entriesOf(yield* openRevlog(layout, filelogName(path, layout.encoding), { create: true }))
  return entries.reduce((first, { link }) => Math.min(first, link), entries[0]?.link ?? 0)
}, Effect.scoped)

const listing = Effect.fnUntraced(function* (reader: Reader, graph: Graph, head: number, path: ByteString) {
  if (path === "") return noFilter
  const starts = [path, ...(mayHaveLargefiles(reader.layout) ? [standinFolder + path] : [])].map((it) => `\n${it}`)
  const mentions = starts.flatMap((start) => (path.endsWith("/") ? [start] : [`${start}\n`, `${start}/`]))
  const isIn = (list: string): boolean => !path.includes("\n") && mentions.some((it) => list.includes(it))
  const lists = cachedLists(reader, graph)
  const filter: Filter = {
    first: yield* firstMention(reader, head, path),
    mayPass: (rev) => lists[rev] === undefined || isIn(lists[rev]),
    passes: ({ rev, files }) => {
      const list = ["", ...files.map((file) => toByteString(file)), ""].join("\n")
      if (list.length <= maxCachedList) lists[rev] = list
      return isIn(list)
    }
  }
  return filter
})

const following = (reader: Reader, head: number, path: ByteString) =>
  Effect.map(fileHistory(reader, head, path), (revisions): Filter => {
    const links = new Set(revisions.map(({ link }) => link))
    return { ...noFilter, mayPass: (rev) => links.has(rev) }
  })

/** The head of `default`, or the tip if there is no such branch. */
const defaultStart = Effect.fnUntraced(function* (reader: Reader) {
  const visibility = yield* reader.visibility
  return (yield* branchTip(reader, visibility, defaultBranch)) ?? (yield* tipOf(visibility))
})

export const log = (
  reader: Reader,
  { from, all, path, follow, after, limit, onProgress }: LogOptions = {}
): Stream.Stream<ChangesetInfo, ReadRepositoryError | FileNotFound> =>
  unwrapStream(
    Effect.gen(function* () {
      let left = yield* checkLimit(reader, limit)
      // The cursor comes first, since finding it may refresh the handle.
      const cursor = after === undefined ? undefined : yield* pinOrNull(reader, after)
      const start = yield* pinOrNull(reader, from ?? (yield* defaultStart(reader)))
      const { graph } = yield* reader.visibility
      const head = graph.revOf(start) ?? -1
      const isWanted = all ? undefined : graph.withAncestors([head])
      const filter: Filter =
        path === undefined
          ? noFilter
          : yield* follow
              ? following(reader, head, byteStringOf(path))
              : listing(reader, graph, head, byteStringOf(path))

      let next = (cursor === undefined ? graph.length : (graph.revOf(cursor) ?? 0)) - 1
      let size = batchSizes.first
      const nextBatch: Reading<Array<ChangesetInfo> | undefined> = Effect.gen(function* () {
        const [revs, count] = [new Array<number>(), filter.passes === noFilter.passes ? Math.min(size, left) : size]
        for (; left > 0 && next >= filter.first && revs.length < count; next--)
          if (isWanted?.[next] !== 0 && filter.mayPass(next)) revs.push(next)
        if (revs.length === 0) return undefined
        onProgress?.(graph.length - 1 - revs[0]!, graph.length - filter.first)
        size = Math.min(4 * size, batchSizes.max)
        const found = (yield* readChangesets(reader, graph, revs)).filter(filter.passes).slice(0, left)
        left -= found.length
        return yield* withRefs(reader, found)
      })
      return fromBatches(nextBatch)
    })
  )
