import { type Entry, RevisionNotFound, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { ChangesetId, LoggedChangeset } from "../api.js"
import type { ReadRepositoryError } from "../RepositoryError.js"
import { changelogName } from "../store/names.js"
import { parseChangeset } from "../texts/Changeset.js"
import { type Reader, type Reading, sound } from "./Reader.js"

const logged = ({ store }: Reader, { entry: { rev, node, p1, p2 }, text }: Revlog.Revision): Reading<LoggedChangeset> =>
  Effect.map(sound(store, changelogName, rev, parseChangeset(text)), (changeset) => ({
    rev,
    node,
    // A lone parent is the first, wherever it is stored.
    ...(p1 === -1 ? { p1: p2, p2: p1 } : { p1, p2 }),
    ...changeset
  }))

export const findChangeset = (reader: Reader, id: ChangesetId): Reading<Entry> =>
  Effect.gen(function* () {
    const changelog = yield* reader.changelog
    const tip = id === "tip" ? yield* reader.tip : undefined
    if (tip === -1) return yield* new RevisionNotFound({ key: changelog.key, revision: id, length: 0 })
    return yield* changelog.entry(tip ?? id)
  })

export const readChangeset = (reader: Reader, id: ChangesetId): Reading<LoggedChangeset> =>
  Effect.gen(function* () {
    const entry = yield* findChangeset(reader, id)
    const changelog = yield* reader.changelog
    return yield* logged(reader, { entry, text: yield* changelog.read(entry.rev) })
  })

export const streamChangesets = (
  reader: Reader,
  range?: Revlog.RevisionRange
): Stream.Stream<LoggedChangeset, ReadRepositoryError> =>
  Stream.unwrap(Effect.map(reader.changelog, (changelog) => changelog.stream(range))).pipe(
    Stream.mapEffect((revision) => logged(reader, revision))
  )
