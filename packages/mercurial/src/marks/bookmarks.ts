import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { readFile } from "../store/plainFiles.js"
import { Requirement } from "../store/requirements.js"
import type { Home, Store } from "../store/Store.js"
import { type Binary, toBytes } from "../texts/binary.js"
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

/** The node of each name. Mercurial passes over a line that it cannot read. */
export const parseNames = (lines: ReadonlyArray<Binary>): Map<Binary, string> =>
  new Map(
    lines.flatMap((line) => {
      const [, node, name] = /^[ \t]*([0-9a-f]{40}) ([^]*[^ \t])[ \t]*$/.exec(line) ?? []
      return name === undefined ? [] : [[name, node!]]
    })
  )

/** The file with these set; `undefined` removes one. What Mercurial passes over stays as it is. */
export const withBookmarks = (
  file: Uint8Array | undefined,
  nodes: ReadonlyMap<Binary, string | undefined>
): Uint8Array | undefined => {
  const lines = linesOf(file)
  const kept = lines.filter((line) => ![...parseNames([line]).keys()].some((name) => nodes.has(name)))
  const added = [...nodes].flatMap(([name, node]) => (node ? [`${node} ${name}`] : []))
  return added.length === 0 && kept.length === lines.length ? file : toBytes([...kept, ...added, ""].join("\n"))
}
