import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { readFile } from "../store/plainFiles.js"
import { Requirement } from "../store/requirements.js"
import type { Home, Store } from "../store/Store.js"
import type { Binary } from "../texts/binary.js"
import { linesOf } from "./lines.js"

export const bookmarksFile = "bookmarks"

/** The folder that holds `bookmarks`. A share uses its own, unless its file `shared` says otherwise. */
export const bookmarksHome: (store: Store) => Effect.Effect<Home, StoreError> = Effect.fnUntraced(function* (
  store: Store
) {
  const { home, owner, requirements } = store
  if (requirements.has(Requirement.bookmarksInStore)) return store
  const shared = home === owner ? undefined : yield* readFile(home.bytes, `${home.folder}shared`)
  return linesOf(shared).includes("bookmarks") ? owner : home
})

/** The node of each name, in `bookmarks` or `localtags`. Mercurial passes over a line that it cannot read. */
export const parseNames = (lines: ReadonlyArray<Binary>): Map<Binary, string> =>
  new Map(
    lines.flatMap((line) => {
      const [, node, name] = /^[ \t]*([0-9a-f]{40}) ([^]*[^ \t])[ \t]*$/.exec(line) ?? []
      return name === undefined ? [] : [[name, node!]]
    })
  )
