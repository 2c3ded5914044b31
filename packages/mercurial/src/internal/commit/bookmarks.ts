import * as Effect from "effect/Effect"
import { InvalidChange, type WriteRepositoryError } from "../../RepositoryError.js"
import type { ChangesetId } from "../api.js"
import { parseNames } from "../format/bookmarks.js"
import { byteStringOf, printable } from "../format/ByteString.js"
import { linesOf } from "../format/lines.js"
import { nameProblem } from "../format/paths.js"
import { branchTip, defaultBranch } from "../history/branches.js"
import { pinChangeset } from "../history/changesets.js"
import type { Reader } from "../history/Reader.js"
import { moveBookmarks } from "../write/lists.js"
import type { Writer, WriterHandles } from "../write/Writer.js"

/** Sets a bookmark or, with no `id`, removes it. */
export const moveBookmark = Effect.fnUntraced(function* (
  reader: Reader,
  writer: Writer,
  given: string,
  id?: ChangesetId
): Effect.fn.Return<void, WriteRepositoryError> {
  const name = byteStringOf(given)
  const node = id === undefined ? undefined : yield* pinChangeset(reader, id)
  const refuse = (detail: string) =>
    new InvalidChange({ repository: reader.layout.repository, field: "bookmark", detail })

  const move = Effect.fnUntraced(function* (handles: WriterHandles) {
    const visibility = yield* handles.reader.visibility
    // The changeset may have been stripped meanwhile.
    if (node) yield* handles.changelog.entry(node)
    // Old repositories have bookmarks that could not be made today, and they can be moved.
    if (node && !parseNames(linesOf(visibility.refs.bookmarks)).has(name)) {
      const problem = /\p{Cs}/u.test(given) ? "the name holds half of a surrogate pair" : nameProblem(name)
      if (problem) return yield* refuse(problem)
      if (name === defaultBranch || (yield* branchTip(handles.reader, visibility, name)))
        return yield* refuse(`the bookmark "${printable(name)}" would hide the branch of that name`)
    }
    yield* moveBookmarks(handles, new Map([[name, node]]))
  })
  yield* writer.exclusively(writer.write(move, { kind: "Single", movesBookmarks: true }))
})
