import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { linesOf } from "../format/lines.js"
import { Requirement } from "../format/requirements.js"
import { readFile } from "../store/plainFiles.js"
import type { HgDirectory, RepositoryLayout } from "./RepositoryLayout.js"

/** The folder that holds `bookmarks`. A share uses its own, unless its file `shared` says otherwise. */
export const bookmarksHome: (layout: RepositoryLayout) => Effect.Effect<HgDirectory, StoreError> = Effect.fnUntraced(
  function* (layout: RepositoryLayout) {
    const { home, owner, requirements } = layout
    if (requirements.has(Requirement.bookmarksInStore)) return layout
    const shared = home === owner ? undefined : yield* readFile(home.store, `${home.folder}shared`)
    return linesOf(shared).includes("bookmarks") ? owner : home
  }
)
