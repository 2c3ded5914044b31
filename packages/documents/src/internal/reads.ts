import { paginate, resultOf, runCollect, streamOf, unwrapStream } from "#effect"
import * as Result from "#effect/Result"
import { InvalidArgument } from "@revlog/core"
import type { FileNotFound, ReadRepositoryError, Repository } from "@revlog/mercurial"
import { affectsOneFile, byteOrder, byteStringOf, retryStale, textOf } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { type ReadDocumentError, UnreadableDocument } from "../DocumentError.js"
import type { Change, Document, Listed, PageOptions, ReadOptions, Watched, WatchOptions } from "./api.js"
import type { DocumentCodec } from "./DocumentCodec.js"
import { idOf, pathOf } from "./ids.js"
import { currentWorkspace, defaultBranch, defaultTree } from "./transaction.js"
import { type File, type Reading, Workspace } from "./Workspace.js"

export interface Context<A> {
  readonly repository: Repository.Repository
  readonly name: string
  readonly folder: string
  readonly codec: DocumentCodec<A>
}

type Streaming<A> = Stream.Stream<A, ReadRepositoryError | FileNotFound>

/** Decodes a file. What is wrong with that file alone is in the result, and is no failure. */
export const load = <A>({ name, codec }: Context<A>, id: string, { version, read }: File): Reading<Listed<A>> =>
  read.pipe(
    Effect.catchIf(affectsOneFile, (cause) => {
      const [reason, detail] =
        cause._tag === "CensoredRevision"
          ? (["Erased", "it has been erased"] as const)
          : (["Damaged", cause.message.replace(/\.$/, "")] as const)
      return new UnreadableDocument({ collection: name, id, version, reason, detail, cause })
    }),
    Effect.flatMap((bytes) => codec.decode(id, version, bytes)),
    Effect.map((value): Listed<A> => ({ id, value, version })),
    Effect.catchTag("UnreadableDocument", (error) => Effect.succeed({ id, version, error }))
  )

/** A whole node means the same for ever. Anything else is looked up in what the store has now. */
const treeAt = (repository: Repository.Repository, at: Repository.ChangesetId | undefined): Reading<Repository.Tree> =>
  typeof at === "string" && /^[0-9a-f]{40}$/.test(at)
    ? repository.at(at)
    : Effect.andThen(
        repository.refresh,
        at === undefined || at === defaultBranch ? defaultTree(repository) : repository.at(at)
      )

/** The running transaction, unless another version is asked for. */
const workspaceAt = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  at: Repository.ChangesetId | undefined
) {
  const current = yield* currentWorkspace(repository)
  return current && (at ?? current.branch) === current.branch
    ? current
    : new Workspace(yield* treeAt(repository, at), defaultBranch)
})

export const get = Effect.fnUntraced(function* <A>(
  context: Context<A>,
  id: string,
  { at }: ReadOptions = {}
): Effect.fn.Return<Option.Option<Document<A>>, ReadDocumentError> {
  const file = yield* (yield* workspaceAt(context.repository, at)).file(pathOf(context.folder, id))
  const found = file && (yield* load(context, id, file))
  return found?.error ? yield* found.error : found ? Option.some(found) : Option.none()
}, retryStale)

/** Values are fetched this many at a time. */
const pageSize = 256

/** Up to `count` documents after a path, with a transaction's own writes among them. */
const pathsAfter = Effect.fnUntraced(function* (
  tree: Repository.Tree,
  writes: ReadonlyMap<string, File | undefined>,
  folder: string,
  after: string | undefined,
  count: number
) {
  const isDocument = (path: string): boolean => idOf(folder, path) !== undefined
  const stored = tree.list({ prefix: folder, after }).pipe(
    Stream.filter(({ path }) => isDocument(path) && !writes.has(path)),
    Stream.take(count)
  )
  const order = (a: string, b: string): number => byteOrder(byteStringOf(a), byteStringOf(b))
  const written = [...writes].flatMap(([path, file]) =>
    file && isDocument(path) && order(path, after ?? "") > 0 ? [{ path, node: file.version }] : []
  )
  return [...(yield* runCollect(stored)), ...written].sort((a, b) => order(a.path, b.path)).slice(0, count)
})

export const list = <A>(context: Context<A>, options: PageOptions = {}): Streaming<Listed<A>> =>
  unwrapStream(
    Effect.gen(function* () {
      const { repository, folder } = context
      const { at, after, limit = Infinity } = options
      if (limit !== Infinity && !(Number.isInteger(limit) && limit >= 0))
        return yield* new InvalidArgument({
          key: repository.name,
          detail: "limit must be a whole number, and not negative"
        })
      const workspace = yield* workspaceAt(repository, at)
      // In a transaction, any change to the collection must then make it run again, a new document too.
      if (workspace === (yield* currentWorkspace(repository))) yield* workspace.stored(folder)
      const [{ tree }, writes] = [workspace, workspace.writes()]

      return paginate(
        { last: after === undefined ? undefined : pathOf(folder, after), left: limit },
        ({ last, left }) =>
          Effect.gen(function* () {
            const count = Math.min(left, pageSize)
            const entries = yield* pathsAfter(tree, writes, folder, last, count)
            const together = yield* resultOf(
              runCollect(tree.readMany(entries.map(({ path }) => path).filter((path) => !writes.has(path))))
            )
            // If one of them cannot be read, each is read by itself.
            const contents = new Map(Result.getOrUndefined(together)?.map(({ path, content }) => [path, content]))
            const page = yield* Effect.forEach(entries, ({ path, node }) => {
              const content = writes.get(path)?.content ?? contents.get(path)
              return load(context, idOf(folder, path)!, {
                version: node,
                read: content ? Effect.succeed(content) : tree.read(path)
              })
            })
            const hasMore = entries.length === count && left > count
            return [
              page,
              hasMore ? Option.some({ last: entries.at(-1)!.path, left: left - count }) : Option.none()
            ] as const
          })
      )
    })
  )

const changeAt = Effect.fnUntraced(function* <A>(
  context: Context<A>,
  tree: Repository.Tree,
  id: string
): Effect.fn.Return<Change<A>, ReadRepositoryError | FileNotFound> {
  const [path, { changeset }] = [pathOf(context.folder, id), tree]
  const entry = yield* tree.stat(path)
  return {
    ...(Option.isSome(entry) ? yield* load(context, id, { version: entry.value.node, read: tree.read(path) }) : { id }),
    changeset
  }
})

export const history = <A>(
  context: Context<A>,
  id: string,
  { at, after, limit }: PageOptions = {}
): Streaming<Change<A>> => {
  const { repository, folder } = context
  return unwrapStream(
    Effect.map(treeAt(repository, at), ({ changeset }) =>
      repository.log({ from: changeset.node, path: pathOf(folder, id), after, limit })
    )
  ).pipe(Stream.mapEffect(({ node }) => Effect.flatMap(repository.at(node), (tree) => changeAt(context, tree, id))))
}

/** A changeset's changes to a collection, without the first `skipped`. A cursor is `NODE.COUNT`, with that count. */
const changesIn = <A>(
  context: Context<A>,
  { node, p1, p2, files }: Repository.LoggedChangeset,
  skipped: number
): Streaming<Watched<A>> =>
  unwrapStream(
    Effect.gen(function* () {
      const { repository, folder } = context
      // A merge does not list what it takes from its second parent.
      const paths =
        p2 === -1
          ? files.map(textOf)
          : (yield* runCollect(repository.diff(p1, node, { prefix: folder, copies: false }))).map(({ path }) => path)
      const ids = paths.flatMap((path) => (path.startsWith(folder) ? (idOf(folder, path) ?? []) : []))
      if (ids.length <= skipped) return Stream.empty
      const tree = yield* repository.at(node)
      return Stream.mapEffect(streamOf([...ids.entries()].slice(skipped)), ([at, id]) =>
        Effect.map(changeAt(context, tree, id), (change) => ({ ...change, cursor: `${node}.${at + 1}` }))
      )
    })
  )

export const watch = <A>(
  context: Context<A>,
  { start, branch = defaultBranch, every }: WatchOptions = {}
): Streaming<Watched<A>> =>
  unwrapStream(
    Effect.gen(function* () {
      const { repository } = context
      yield* repository.refresh
      const [, node, count] = /^([0-9a-f]{40})\.(\d+)$/.exec(String(start)) ?? []
      if (start !== undefined && node === undefined && !/^\d+$/.test(String(start)))
        return yield* new InvalidArgument({
          key: repository.name,
          detail: "start must be a cursor or a changeset's number"
        })
      const first = node ? (yield* repository.changeset(node)).rev : Number(start ?? (yield* repository.length))
      return Stream.flatMap(repository.watch({ start: first, branch, every }), (changeset) =>
        changesIn(context, changeset, changeset.node === node ? Number(count) : 0)
      )
    })
  )
