import { PreconditionFailed, type Repository } from "@revlog/mercurial"
import { byteStringOf, maxPathLength } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { DocumentNotFound, type WriteDocumentError } from "../DocumentError.js"
import type { Document, PutOptions, RemoveOptions, UpdateOptions } from "./api.js"
import { pathOf } from "./ids.js"
import { type Context, load } from "./reads.js"
import { currentWorkspace, transact } from "./transaction.js"
import type { File, Workspace } from "./Workspace.js"

interface Target {
  readonly workspace: Workspace
  readonly path: string
  readonly file: File | undefined
}

/** Runs a write of one document as a transaction of its own, or as a part of the running one. */
const writeOne = <A, B, E, R>(
  { repository, folder, codec }: Context<A>,
  id: string,
  { ifVersion, ...options }: RemoveOptions,
  isRepeatable: boolean,
  write: (target: Target) => Effect.Effect<B, E, R>
): Effect.Effect<B, E | WriteDocumentError, R> =>
  Effect.suspend(() => {
    const path = pathOf(folder, id)
    if (byteStringOf(path).length > maxPathLength)
      return Effect.fail(codec.invalid(id, `its path would be over ${maxPathLength} bytes long`) as WriteDocumentError)
    return transact(
      repository,
      { ...options, paths: [path], retries: Infinity, isRepeatable },
      Effect.fnUntraced(function* (workspace) {
        const file = yield* workspace.file(path)
        if (ifVersion !== undefined && ifVersion !== (file?.version ?? null))
          return yield* new PreconditionFailed({
            repository: repository.name,
            head: workspace.tree.changeset.node,
            paths: [path]
          })
        return yield* write({ workspace, path, file })
      })
    )
  })

const store = Effect.fnUntraced(function* <A>(
  { codec }: Context<A>,
  id: string,
  { workspace, path }: Target,
  content: Uint8Array
) {
  const version = yield* workspace.write(path, content)
  return { id, value: yield* codec.decode(id, version, content), version } satisfies Document<A> as Document<A>
})

export const put = <A>(
  context: Context<A>,
  id: string,
  value: A,
  { basedOn, ...options }: PutOptions = {}
): Effect.Effect<Document<A>, WriteDocumentError> =>
  writeOne(
    context,
    id,
    options,
    true,
    Effect.fnUntraced(function* (target) {
      const [{ codec, repository }, { path, file }] = [context, target]
      if (basedOn === undefined) return yield* store(context, id, target, yield* codec.encode(id, value))
      const base = yield* basedOn === file?.version ? file.read : repository.readRevision(path, basedOn)
      const ours = yield* codec.encode(id, value, base)
      const content =
        basedOn === file?.version ? ours : yield* codec.merge(id, { base, ours, theirs: file && (yield* file.read) })
      return yield* store(context, id, target, content)
    })
  )

export const update = <A, E, R>(
  context: Context<A>,
  id: string,
  change: (value: A) => A | Effect.Effect<A, E, R>,
  { initial, ...options }: UpdateOptions<A> = {}
): Effect.Effect<Document<A>, WriteDocumentError | DocumentNotFound | E, R> =>
  writeOne(
    context,
    id,
    options,
    false,
    Effect.fnUntraced(function* (target) {
      const found = target.file && (yield* load(context, id, target.file))
      if (found?.error) return yield* found.error
      if (!found && initial === undefined) return yield* new DocumentNotFound({ collection: context.name, id })
      const changed = change(found ? found.value : initial!)
      const next = isPlainEffect(changed) ? yield* changed : changed
      return yield* store(
        context,
        id,
        target,
        yield* context.codec.encode(id, next, target.file && (yield* target.file.read))
      )
    })
  )

/** On Effect 3 an `Option` and an `Either` are effects too, and a document may be one. */
const isPlainEffect = <A, E, R>(value: A | Effect.Effect<A, E, R>): value is Effect.Effect<A, E, R> =>
  Effect.isEffect(value) &&
  !Option.isOption(value) &&
  !["Left", "Right"].includes((value as { _tag?: string })._tag ?? "")

export const remove = <A>(
  context: Context<A>,
  id: string,
  options: RemoveOptions = {}
): Effect.Effect<void, WriteDocumentError> =>
  writeOne(context, id, options, true, ({ workspace, path }) => workspace.remove(path))

export const erase = Effect.fnUntraced(function* <A>(
  context: Context<A>,
  id: string,
  options: Repository.Authorship
): Effect.fn.Return<void, WriteDocumentError> {
  const [{ repository, codec }, path] = [context, pathOf(context.folder, id)]
  if (yield* currentWorkspace(repository))
    return yield* codec.invalid(id, "an erasure cannot be undone, so it is no part of a transaction")
  yield* repository.refresh
  // A closed branch stays closed: a commit would open it again.
  for (const branch of (yield* repository.branches).keys())
    if ((yield* repository.heads(branch)).length > 0) yield* remove(context, id, { ...options, branch })
  yield* Effect.catchTag(
    repository.censor(path, { where: () => true, tombstone: "erased" }),
    "FileNotFound",
    () => Effect.void
  )
})
