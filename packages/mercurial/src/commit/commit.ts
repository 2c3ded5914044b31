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
import { Filelogs } from "../store/Filelogs.js"
import { changelogName, manifestName, type RevlogName } from "../store/names.js"
import { keysOf } from "../store/revlogs.js"
import { CommitQueue } from "./CommitQueue.js"
import { checkChangeset } from "./Proposal.js"
import { requireCommittable } from "./writable.js"
import { Writer } from "./Writer.js"

const pinOrNull = (reader: Reader, id: ChangesetId): Reading<Node> =>
  id === -1 || id === nullNode ? Effect.succeed(nullNode) : pinChangeset(reader, id)

/** It writes through the reader's own handles, so that what it commits is seen at once. */
export const makeCommit = (reader: Reader): Repository["commit"] => {
  const { store, files } = reader
  const opened = (name: RevlogName, log: Reader["changelog"]) => Effect.all({ log, keys: keysOf(store, name) })
  const handles = {
    changelog: opened(changelogName, reader.changelog),
    manifest: opened(manifestName, reader.manifest)
  }
  const queue = once(
    Effect.map(
      Effect.all(handles, { concurrency: 2 }),
      (handles) => new CommitQueue(new Writer(reader, { ...handles, store, files, filelogs: new Filelogs(store) }))
    )
  )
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
