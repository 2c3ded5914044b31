import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type { Failure } from "../errors.js"
import { warn } from "../terminal/output.js"

/** A changeset with its names and its phase. */
export interface MarkedChangeset extends Repository.LoggedChangeset {
  readonly bookmarks: ReadonlyArray<string>
  readonly tags: ReadonlyArray<string>
  /** `undefined` if it cannot be read. */
  readonly phase: Repository.Phase | undefined
}

/** The changelog of a damaged repository can still be listed. */
const orWarn = <A>(what: string, read: Effect.Effect<A, Failure>): Effect.Effect<A | undefined> =>
  Effect.catch(read, ({ message }) => Effect.as(warn(`The ${what} are not shown. ${message}`), undefined))

const byNode = (names: ReadonlyMap<string, string> = new Map()): Map<string, Array<string>> => {
  const found = new Map<string, Array<string>>()
  for (const [name, node] of names) found.set(node, [...(found.get(node) ?? []), name])
  return found
}

/** Reads the names once, and gives a way to mark each changeset. */
export const readMarks = Effect.fnUntraced(function* (repository: Repository.Repository) {
  const bookmarks = byNode(yield* orWarn("bookmarks", repository.bookmarks))
  const tags = byNode(yield* orWarn("tags", repository.tags))
  let hasPhases = true
  return Effect.fnUntraced(function* (changeset: Repository.LoggedChangeset) {
    const { node, rev } = changeset
    const phase = hasPhases ? yield* orWarn("phases", repository.phase(rev)) : undefined
    hasPhases = phase !== undefined
    const names = { bookmarks: bookmarks.get(node) ?? [], tags: tags.get(node) ?? [] }
    return { ...changeset, ...names, phase } satisfies MarkedChangeset as MarkedChangeset
  })
})
