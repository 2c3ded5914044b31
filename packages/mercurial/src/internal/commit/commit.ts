import { fromResult, genWith } from "#effect"
import { Conflict, nullNode, StaleSnapshot } from "@revlog/core"
import { backOff } from "@revlog/core/internal"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import {
  type EditConflict,
  type IncompatibleWrite,
  InvalidChange,
  type PreconditionFailed,
  type ReadRepositoryError,
  type WriteRepositoryError
} from "../../RepositoryError.js"
import type { ChangesetId, Committed, NewChangeset, Preconditions, Resolve, Resolving } from "../api.js"
import { byteStringOf } from "../format/ByteString.js"
import { isNode } from "../format/Parsed.js"
import { branchOf, branchTip } from "../history/branches.js"
import { pinChangeset, pinOrNull, readChangeset } from "../history/changesets.js"
import { findName } from "../history/names.js"
import type { Reader, Reading } from "../history/Reader.js"
import { tipOf } from "../history/Visibility.js"
import type { Resolution } from "../merge/mergeFile.js"
import { requireCommittable } from "../write/writable.js"
import type { Writer } from "../write/Writer.js"
import { CommitQueue } from "./CommitQueue.js"
import { checkChangeset, type Checked, type CommitRequest, type Parent, Refusal, type Source } from "./CommitRequest.js"
import { resolutionKey, resolveFile, Unresolved } from "./resolving.js"
import { isSmall, spoolFiles } from "./spoolFiles.js"

/**
 * Resolves `"tip"` to its node and its branch, so that the commit follows commits that this handle has not seen. Both
 * come from one graph, since another fiber may refresh the handle.
 */
const pinTip: (reader: Reader) => Reading<Parent> = Effect.fnUntraced(function* (reader: Reader) {
  const visibility = yield* reader.visibility
  const tip = yield* tipOf(visibility)
  if (tip < 0) return yield* Effect.andThen(pinChangeset(reader, "tip"), pinTip(reader))
  const node = visibility.graph.node(tip)
  const branch = branchOf(yield* readChangeset(reader, node))
  return { node, branch: (yield* branchTip(reader, visibility, branch)) === node ? branch : undefined }
})

const pinParent = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<Parent, ReadRepositoryError> {
  if (id === "tip") return yield* pinTip(reader)
  const node = yield* pinOrNull(reader, id)
  if (typeof id !== "string" || node === nullNode || isNode(id)) return { node, branch: undefined }
  const branch = branchOf(yield* readChangeset(reader, node))
  return { node, branch: (yield* findName(reader, byteStringOf(id)))?.kind === "branches" ? branch : undefined }
})

/** A spool is lost only to a censoring, a strip or a `gc` with no grace. */
const maxSpools = 8

export type CommitFailure = WriteRepositoryError | EditConflict | PreconditionFailed

/** The steps of a commit. Merges and the like use them one by one. */
export class Committer {
  private readonly queue: CommitQueue

  constructor(
    readonly reader: Reader,
    writer: Writer
  ) {
    this.queue = new CommitQueue(writer, reader.layout.encoding)
  }

  commit<E = never, E2 = never, R = never>(
    changeset: NewChangeset<E> & Preconditions & Resolving<E2, R>
  ): Effect.Effect<Committed, CommitFailure | E | E2, R> {
    return genWith(this, function* () {
      const { reader } = this
      const checked = yield* this.check(changeset)
      const parents = changeset.parents && (yield* Effect.forEach(changeset.parents, (id) => pinParent(reader, id)))
      const basedOn = changeset.basedOn === undefined ? undefined : yield* pinOrNull(reader, changeset.basedOn)
      return yield* this.load({ ...checked, parents, basedOn }, changeset.resolve)
    })
  }

  check<E>(
    changeset: NewChangeset<E> & Preconditions
  ): Effect.Effect<Checked<Source<E>>, IncompatibleWrite | InvalidChange> {
    return requireCommittable(this.reader.layout).pipe(
      Effect.andThen(Clock.currentTimeMillis),
      Effect.flatMap((now) => this.refusing(fromResult(checkChangeset(changeset, now / 1000))))
    )
  }

  /** Stores a request whose contents may be large, or not yet read. */
  load<E, E2 = never, R = never>(
    request: CommitRequest<Source<E>>,
    resolve?: Resolve<E2, R>
  ): Effect.Effect<Committed, CommitFailure | E | E2, R> {
    if (isSmall(request)) return this.store(request, resolve)
    return this.refusing(spoolFiles(this.reader, request)).pipe(
      Effect.flatMap((spooled) => this.store(spooled, resolve)),
      Effect.scoped,
      Effect.retry({ times: maxSpools, while: (error) => error instanceof Conflict || error instanceof StaleSnapshot })
    )
  }

  store<E = never, R = never>(
    request: CommitRequest,
    resolve?: Resolve<E, R>
  ): Effect.Effect<Committed, CommitFailure | E, R> {
    return genWith(this, function* () {
      const resolutions = resolve && new Map<string, Resolution>()
      for (let retries = 0; ; yield* backOff(retries++)) {
        const outcome = yield* Effect.catchTag(
          this.queue.commit({ ...request, resolutions }),
          "Unresolved",
          Effect.succeed
        )
        if (!(outcome instanceof Unresolved)) return outcome
        for (const file of outcome.files)
          resolutions!.set(resolutionKey(file), yield* this.refusing(resolveFile(resolve!, file)))
      }
    })
  }

  refuse(field: Refusal["field"], detail: string): InvalidChange {
    return new InvalidChange({ repository: this.reader.layout.repository, field, detail })
  }

  refusing<A, E, R>(work: Effect.Effect<A, E | Refusal, R>): Effect.Effect<A, Exclude<E, Refusal> | InvalidChange, R> {
    return Effect.mapError(work, (error) =>
      error instanceof Refusal ? this.refuse(error.field, error.detail) : (error as Exclude<E, Refusal>)
    )
  }
}
