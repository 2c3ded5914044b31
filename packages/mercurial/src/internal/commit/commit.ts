import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import { Conflict, type Node, nullNode, StaleSnapshot } from "@revlog/core"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import { InvalidChange, type ReadRepositoryError } from "../../RepositoryError.js"
import type { ChangesetId, NewChangeset, Repository } from "../api.js"
import { byteStringOf } from "../format/ByteString.js"
import { isNode } from "../format/Parsed.js"
import { branchOf, branchTip } from "../history/branches.js"
import { pinChangeset, readChangeset } from "../history/changesets.js"
import { findName } from "../history/names.js"
import type { Reader, Reading } from "../history/Reader.js"
import { tipOf } from "../history/Visibility.js"
import { requireCommittable } from "../write/writable.js"
import type { Writer } from "../write/Writer.js"
import { CommitQueue } from "./CommitQueue.js"
import { checkChangeset, type Parent, Refusal } from "./CommitRequest.js"
import { isSmall, spoolFiles } from "./spoolFiles.js"

const isNull = (id: ChangesetId): boolean => id === -1 || id === nullNode || id === "null"

const pinOrNull = (reader: Reader, id: ChangesetId): Reading<Node> =>
  isNull(id) ? Effect.succeed(nullNode) : pinChangeset(reader, id)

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

export const makeCommit = (reader: Reader, writer: Writer): Repository["commit"] => {
  const { layout } = reader
  const queue = new CommitQueue(writer, layout.encoding)
  const invalid = ({ field, detail }: Refusal) => new InvalidChange({ repository: layout.repository, field, detail })
  return Effect.fnUntraced(function* <E>(changeset: NewChangeset<E>) {
    yield* requireCommittable(layout)
    const checked = yield* fromResult(
      Result.mapError(checkChangeset(changeset, (yield* Clock.currentTimeMillis) / 1000), invalid)
    )
    const parents = changeset.parents && (yield* Effect.forEach(changeset.parents, (id) => pinParent(reader, id)))
    const basedOn = changeset.basedOn === undefined ? undefined : yield* pinOrNull(reader, changeset.basedOn)
    const request = { ...checked, parents, basedOn }
    if (isSmall(request)) return yield* queue.commit(request)

    return yield* spoolFiles(reader, request).pipe(
      Effect.mapError((error) => (error instanceof Refusal ? invalid(error) : error)),
      Effect.flatMap((spooled) => queue.commit(spooled)),
      Effect.scoped,
      Effect.retry({ times: maxSpools, while: (error) => error instanceof Conflict || error instanceof StaleSnapshot })
    )
  })
}
