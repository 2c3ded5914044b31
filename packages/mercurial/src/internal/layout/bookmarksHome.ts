import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { linesOf } from "../format/lines.js"
import { Requirement } from "../format/requirements.js"
import { readFile } from "../store/plainFiles.js"
import type { Home, Store } from "./RepositoryLayout.js"

/** The folder that holds `bookmarks`. A share uses its own, unless its file `shared` says otherwise. */
export const bookmarksHome: (store: Store) => Effect.Effect<Home, StoreError> = Effect.fnUntraced(function* (
  store: Store
) {
  const { home, owner, requirements } = store
  if (requirements.has(Requirement.bookmarksInStore)) return store
  const shared = home === owner ? undefined : yield* readFile(home.bytes, `${home.folder}shared`)
  return linesOf(shared).includes("bookmarks") ? owner : home
})
