import type { Repository } from "@revlog/mercurial"
import { recordedOf } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { Failed, type Failure } from "../errors.js"

/** `phase` is `undefined` if it cannot be read. */
export type ChangesetWithRefs = Omit<Repository.ChangesetInfo, "phase"> & {
  readonly phase: Repository.Phase | undefined
}

const byNode = (names: ReadonlyMap<string, string> = new Map()): Map<string, Array<string>> => {
  const found = new Map<string, Array<string>>()
  for (const [name, node] of names) found.set(node, [...(found.get(node) ?? []), name])
  return found
}

/**
 * Reads bookmarks and tags once, and gives a function that adds them and the phase to a changeset. A damaged
 * repository's changelog can still be listed, so unreadable refs are left out, and `requireWhole` fails afterwards.
 */
export const readRefs = Effect.fnUntraced(function* (repository: Repository.Repository) {
  const missing = new Map<string, string>()
  const orNothing = <A>(what: string, read: Effect.Effect<A, Failure>): Effect.Effect<A | undefined> =>
    missing.has(what)
      ? Effect.succeed(undefined)
      : Effect.catch(read, ({ message }) => Effect.sync(() => void missing.set(what, message)))
  const bookmarks = byNode(yield* orNothing("bookmarks", repository.bookmarks))
  const tags = byNode(yield* orNothing("tags", repository.tags))
  const withRefs = Effect.fnUntraced(function* (changeset: Repository.LoggedChangeset) {
    const { node, rev } = changeset
    const phase = yield* orNothing("phases", repository.phase(rev))
    const names = { bookmarks: bookmarks.get(node) ?? [], tags: tags.get(node) ?? [] }
    return { ...recordedOf(changeset), ...names, phase } satisfies ChangesetWithRefs as ChangesetWithRefs
  })
  const requireWhole = Effect.suspend(() => {
    const message = `The ${[...missing.keys()].join(" and ")} are not shown. ${[...new Set(missing.values())].join(" ")}`
    return missing.size === 0 ? Effect.void : Effect.fail(new Failed({ message }))
  })
  return { withRefs, requireWhole }
})
