import type { ReadRepositoryError, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type { RevOrName } from "../arguments/values.js"

/** Turns what was typed into an id for the repository. The default is `tip`. */
export const changesetId = (
  repository: Repository.Repository,
  { id, word }: RevOrName = { word: "tip", id: "tip" }
): Effect.Effect<Repository.ChangesetId, ReadRepositoryError> => {
  if (id === undefined) return Effect.succeed(word)
  if (/^\d+$/.test(word.trim())) return Effect.succeed(word.trim())
  if (typeof id === "number" || id === "tip" || id === word || id !== word.toLowerCase()) return Effect.succeed(id)
  // `Cafe` is a name if there is one, and otherwise the start of a node.
  return repository.changeset(word).pipe(
    Effect.map(({ rev }) => rev),
    Effect.catchTag(["RevisionNotFound", "AmbiguousPrefix"], () => Effect.succeed(id))
  )
}

/** A changeset's number, for commands that also take -1, which has no files and is the tip of an empty repository. */
export const revOrNull = Effect.fnUntraced(function* (repository: Repository.Repository, wanted?: RevOrName) {
  const id = yield* changesetId(repository, wanted)
  if (id === -1 || (id === "tip" && (yield* repository.length) === 0)) return -1
  return (yield* repository.changeset(id)).rev
})
