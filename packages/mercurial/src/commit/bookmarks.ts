import * as Effect from "effect/Effect"
import type { ChangesetId } from "../api.js"
import { branchHeads, defaultBranch } from "../history/branches.js"
import { pinChangeset } from "../history/changesets.js"
import type { Reader } from "../history/Reader.js"
import { readDelivery } from "../intent/Intent.js"
import { clearIntent } from "../intent/settle.js"
import { bookmarksFile, bookmarksHome, parseNames, withBookmarks } from "../marks/bookmarks.js"
import { linesOf } from "../marks/lines.js"
import { InvalidChange, type WriteRepositoryError } from "../RepositoryError.js"
import { retryLost } from "../store/looping.js"
import { openFile, removeFile, saveFile } from "../store/plainFiles.js"
import { binaryOf, printable } from "../texts/binary.js"
import { lockWithBookmarks } from "../write/etiquette.js"
import { nameFlaw } from "./paths.js"

/** With no `id`, removes it. */
export const moveBookmark = (
  reader: Reader,
  given: string,
  id?: ChangesetId
): Effect.Effect<void, WriteRepositoryError> =>
  Effect.gen(function* () {
    const { store } = reader
    const [name, home] = [binaryOf(given), yield* bookmarksHome(store)]
    const key = home.folder + bookmarksFile
    const node = id === undefined ? undefined : yield* pinChangeset(reader, id)
    // Old repositories have bookmarks that could not be made today, and they can be moved.
    const isNew = node !== undefined && !parseNames(linesOf((yield* openFile(home.bytes, key)).bytes)).has(name)
    const refuse = (detail: string) => new InvalidChange({ repository: store.repository, field: "bookmark", detail })
    const flaw = /\p{Cs}/u.test(given) ? "the name holds half of a surrogate pair" : nameFlaw(name)
    if (isNew && flaw) return yield* refuse(flaw)

    if (store.lock) {
      yield* lockWithBookmarks(store)
      yield* removeFile(store.bytes, `${store.folder}undo`)
    } else if (yield* readDelivery(store)) {
      // Whoever finished it later could move the bookmark again.
      yield* clearIntent(store)
    }
    if (node) yield* Effect.andThen(reader.refresh, pinChangeset(reader, node))
    if (isNew && (name === defaultBranch || (yield* branchHeads(reader, yield* reader.outlook, name)).has(name)))
      return yield* refuse(`the bookmark "${printable(name)}" would hide the branch of that name`)
    if (home.replacing) yield* home.replacing(key)
    const replace = Effect.flatMap(openFile(home.bytes, key), (file) =>
      saveFile(home.bytes, file, withBookmarks(file.bytes, new Map([[name, node]])))
    )
    yield* retryLost(replace)
    // It is stored, whether or not this handle can see that yet.
    yield* Effect.ignore(reader.refresh)
  }).pipe(Effect.scoped)
