/** Optimistic transactions: work on one changeset, commit if all that was read is unchanged, and else run again. */
import { fiberLocal, fromResult, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { StaleSnapshot } from "@revlog/core"
import { backOff } from "@revlog/core/internal"
import { InvalidChange, type Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { WriteDocumentError } from "../DocumentError.js"
import type { WriteOptions } from "./api.js"
import { PathLocks } from "./PathLocks.js"
import { type Reading, Workspace } from "./Workspace.js"

export const defaultBranch = "default"

const running = fiberLocal<ReadonlyMap<Repository.Repository, Workspace>>("documents", new Map())

/** The transaction that this fiber is in, if any. */
export const currentWorkspace = (repository: Repository.Repository): Effect.Effect<Workspace | undefined> =>
  Effect.map(running.get, (all) => (all.get(repository)?.isOpen ? all.get(repository) : undefined))

const runIn = <A, E, R>(
  repository: Repository.Repository,
  workspace: Workspace,
  body: (workspace: Workspace) => Effect.Effect<A, E, R>
) =>
  Effect.ensuring(
    running.within(
      Effect.suspend(() => body(workspace)),
      (all) => new Map(all).set(repository, workspace)
    ),
    Effect.sync(() => (workspace.isOpen = false))
  )

/** The head of `default` as the handle has it. Without one there are no documents, whatever other branches hold. */
export const defaultTree = (repository: Repository.Repository): Reading<Repository.Tree> =>
  Effect.flatMap(repository.head(defaultBranch), (head) => repository.at(Option.getOrElse(head, () => -1)))

const isErasedIn = (repository: Repository.Repository) => (path: string, version: string) =>
  Effect.match(repository.readRevision(path, version), {
    onSuccess: () => false,
    onFailure: ({ _tag }) => _tag === "CensoredRevision"
  })

const locks = new WeakMap<Repository.Repository, PathLocks>()

export interface Plan extends Partial<WriteOptions> {
  readonly retries: number
  /** The paths that it is known to need. Transactions of one handle queue for those, and do not race each other. */
  readonly paths: ReadonlyArray<string>
  /** Whether it may first run on what the handle has, which saves a request. A caller's own code never does. */
  readonly isRepeatable: boolean
}

/** Holds few enough locks that taking them stays cheap. */
const maxLocks = 64

const summaryOf = (writes: ReadonlyMap<string, unknown>): string => {
  const [path, file] = [...writes][0]!
  return writes.size > 1 ? `Change ${writes.size} documents` : `${file ? "Put" : "Remove"} ${path}`
}

const runNested = <A, E, R>(
  repository: Repository.Repository,
  outer: Workspace,
  { branch = outer.branch }: Plan,
  body: (workspace: Workspace) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | InvalidChange, R> =>
  branch !== outer.branch
    ? Effect.fail(
        new InvalidChange({
          repository: repository.name,
          field: "branch",
          detail: "a transaction writes to one branch"
        })
      )
    : outer.exclusively(
        Effect.suspend(() => {
          const inner = outer.fork()
          return Effect.tap(runIn(repository, inner, body), () => Effect.sync(() => outer.join(inner)))
        })
      )

export const transact = Effect.fnUntraced(function* <A, E, R>(
  repository: Repository.Repository,
  plan: Plan,
  body: (workspace: Workspace) => Effect.Effect<A, E, R>
): Effect.fn.Return<A, E | WriteDocumentError, R> {
  const outer = yield* currentWorkspace(repository)
  if (outer) return yield* runNested(repository, outer, plan, body)
  const { user = "", description, time, offset, branch = defaultBranch } = plan
  const pathLocks = locks.get(repository) ?? locks.set(repository, new PathLocks()).get(repository)!
  let contested = plan.paths
  let hasMetErased = false

  /** Gives `None` if it must run again. */
  const attempt = Effect.fnUntraced(function* (isFresh: boolean, isLast: boolean) {
    if (isFresh) yield* repository.refresh
    const head = yield* repository.head(branch)
    const workspace = new Workspace(
      yield* Option.isSome(head) ? repository.at(head.value) : defaultTree(repository),
      branch,
      hasMetErased ? isErasedIn(repository) : undefined
    )
    const result = yield* resultOf(runIn(repository, workspace, body))
    const writes = workspace.writes()
    // With nothing to commit, nothing would prove that the handle had the latest.
    if (Result.isFailure(result) || writes.size === 0)
      return isFresh ? Option.some(yield* fromResult(result)) : Option.none()

    const commit = repository.commit({
      user,
      time,
      offset,
      branch,
      description: description ?? summaryOf(writes),
      files: Array.from(writes, ([path, file]) => (file ? { path, content: file.content } : { path, remove: true })),
      ifFiles: workspace.reads,
      ...(Option.isNone(head) && { ifHead: null, parents: [workspace.tree.changeset.node] })
    })
    return yield* commit.pipe(
      Effect.as(Option.some(Result.successOf(result))),
      Effect.catchTag("InvalidChange", (error) =>
        error.field === "files" && !hasMetErased
          ? Effect.sync(() => ((hasMetErased = true), Option.none()))
          : Effect.fail(error)
      ),
      Effect.catchTag("PreconditionFailed", (error) => {
        contested = [...new Set([...contested, ...error.paths])].slice(0, maxLocks)
        return isLast ? Effect.fail(error) : Effect.succeed(Option.none())
      })
    )
  })

  for (let retries = 0; ; yield* backOff(retries++)) {
    const isLast = retries >= plan.retries
    const outcome = yield* pathLocks.holding(contested, attempt(retries > 0 || !plan.isRepeatable, isLast)).pipe(
      // A strip has rewritten what it was reading.
      Effect.catchIf(
        (error) => error instanceof StaleSnapshot && !isLast,
        () => Effect.succeed(Option.none())
      )
    )
    if (Option.isSome(outcome)) return outcome.value
  }
})
