import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import { requireCommittable } from "../adding/writable.js"
import type { ChangesetId, Repository } from "../api.js"
import { branchHeads, branchOf } from "../history/branches.js"
import { pinChangeset, readChangeset } from "../history/changesets.js"
import { findName } from "../history/names.js"
import { once } from "../history/once.js"
import type { Reader, Reading } from "../history/Reader.js"
import { InvalidChange, type ReadRepositoryError } from "../RepositoryError.js"
import { binaryOf } from "../texts/binary.js"
import { isNode } from "../texts/textCodec.js"
import { CommitQueue } from "./CommitQueue.js"
import { checkChangeset, type Parent } from "./Proposal.js"
import type { Writer } from "./Writer.js"

const isNull = (id: ChangesetId): boolean => id === -1 || id === nullNode || id === "null"

const pinOrNull = (reader: Reader, id: ChangesetId): Reading<Node> =>
  isNull(id) ? Effect.succeed(nullNode) : pinChangeset(reader, id)

/** The tip stands for its branch too, or a commit that this handle has not seen would drop out of that. */
const pinParent = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId
): Effect.fn.Return<Parent, ReadRepositoryError> {
  const node = yield* pinOrNull(reader, id)
  if (typeof id !== "string" || node === nullNode || isNode(id)) return { node, branch: undefined }
  const branch = branchOf(yield* readChangeset(reader, node))
  const isHead =
    id === "tip"
      ? (yield* branchHeads(reader, yield* reader.outlook, branch)).get(branch) === node
      : (yield* findName(reader, binaryOf(id)))?.kind === "branches"
  return { node, branch: isHead ? branch : undefined }
})

export const makeCommit = (reader: Reader, writer: Reading<Writer>): Repository["commit"] => {
  const { store } = reader
  const queue = once(Effect.map(writer, (it) => new CommitQueue(it)))
  return Effect.fnUntraced(function* (changeset) {
    yield* requireCommittable(store)
    const checked = yield* fromResult(
      Result.mapError(
        checkChangeset(changeset, (yield* Clock.currentTimeMillis) / 1000),
        ({ field, detail }) => new InvalidChange({ repository: store.repository, field, detail })
      )
    )
    const parents = changeset.parents && (yield* Effect.forEach(changeset.parents, (id) => pinParent(reader, id)))
    const basedOn = changeset.basedOn === undefined ? undefined : yield* pinOrNull(reader, changeset.basedOn)
    return yield* (yield* queue).commit({ ...checked, parents, basedOn })
  })
}
