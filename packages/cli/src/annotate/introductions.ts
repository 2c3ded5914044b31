import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { bytesOf } from "../terminal/bytes.js"
import type { Ancestor } from "./lineage.js"

/** `rev` and its ancestors from `start` on. */
const ancestryOf = Effect.fnUntraced(function* (repository: Repository.Repository, rev: number, start: number) {
  const graph = yield* Stream.runCollect(
    Stream.map(repository.changesets({ start, end: rev + 1 }), ({ p1, p2, rev }) => ({ rev, p1, p2 }))
  )
  const ancestry = new Set([rev])
  for (const { p1, p2, rev } of graph.reverse()) if (ancestry.has(rev)) ancestry.add(p1).add(p2)
  return ancestry
})

/**
 * The changeset that brought each file revision into the history of `rev`. That is its link, unless the same change was
 * first made on another branch, as before a graft or an amendment.
 */
export const introductions = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  rev: number,
  revisions: ReadonlySet<Ancestor>
) {
  const linkOf = ({ link }: Ancestor): number => Math.max(0, Math.min(link, rev))
  const ancestry = yield* ancestryOf(
    repository,
    rev,
    [...revisions].map(linkOf).reduce((a, b) => Math.min(a, b), rev)
  )

  const introduction = Effect.fnUntraced(function* (revision: Ancestor) {
    const link = linkOf(revision)
    if (ancestry.has(link)) return yield* repository.changeset(link)
    const path = bytesOf(revision.path)
    const candidates = repository
      .changesets({ start: link, end: rev + 1 })
      .pipe(Stream.filter(({ files, rev }) => ancestry.has(rev) && files.some((file) => path.equals(file))))
    for (const candidate of yield* Stream.runCollect(candidates)) {
      const files = yield* repository.files(candidate.rev)
      if (files.some((file) => file.node === revision.node && path.equals(file.path))) return candidate
    }
    return yield* repository.changeset(link)
  })

  const found = new Map<Ancestor, Repository.LoggedChangeset>()
  for (const revision of revisions) found.set(revision, yield* introduction(revision))
  return found
})
