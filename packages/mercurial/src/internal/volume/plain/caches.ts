import type { CommitError, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import { changelogName, manifestName } from "../../format/names.js"
import type { HgDirectory, RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { keysUnder, removeFile } from "../../store/plainFiles.js"

const removeAll = ({ store }: HgDirectory, prefix: string, pattern: RegExp): Effect.Effect<void, CommitError> =>
  Effect.flatMap(keysUnder(store, prefix), (keys) =>
    // A nodemap's docket goes before the file that it names.
    Effect.forEach(
      keys
        .filter((key) => pattern.test(key))
        .sort()
        .reverse(),
      (key) => removeFile(store, key),
      { discard: true }
    )
  )

/**
 * Mercurial trusts its persistent nodemaps, and its caches of branches and tags, while their last revision is the same.
 * So they go before a commit that cuts or replaces revisions. It makes them again.
 */
export const dropStaleCaches = (
  layout: RepositoryLayout,
  key: string,
  edits: ReadonlyArray<Edit<unknown>>
): Effect.Effect<void, CommitError> =>
  Effect.gen(function* () {
    const name = [changelogName, manifestName].find((name) => key === `${layout.folder}${name}.i`)
    // In a commit, whatever cuts or replaces comes first.
    if (name === undefined || edits[0]?._tag === "Append") return
    yield* removeAll(layout, layout.folder + name, /\.nd?$/)
    if (name === changelogName)
      yield* removeAll(layout.owner, `${layout.owner.folder}cache/`, /\/(branch|rbc-|tags|hgtags)[^/]*$/)
  })
