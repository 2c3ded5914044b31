import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type { ChangesetId, Repository } from "../api.js"
import { pinChangeset } from "../history/changesets.js"
import { once } from "../history/once.js"
import type { Reader, Reading } from "../history/Reader.js"
import { InvalidChange } from "../RepositoryError.js"
import { CommitQueue } from "./CommitQueue.js"
import { checkChangeset } from "./Proposal.js"
import { requireCommittable } from "../adding/writable.js"
import type { Writer } from "./Writer.js"

const pinOrNull = (reader: Reader, id: ChangesetId): Reading<Node> =>
  id === -1 || id === nullNode ? Effect.succeed(nullNode) : pinChangeset(reader, id)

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
    const given = changeset.parents && (yield* Effect.forEach(changeset.parents, (id) => pinOrNull(reader, id)))
    const parents = given && [...new Set(given)].filter((node) => node !== nullNode)
    const basedOn = changeset.basedOn === undefined ? undefined : yield* pinOrNull(reader, changeset.basedOn)
    return yield* (yield* queue).commit({ ...checked, parents, basedOn })
  })
}
