import { type ByteString, toBytes } from "./ByteString.js"
import { linesOf } from "./lines.js"

export const bookmarksFile = "bookmarks"

/** The node of each name. Mercurial passes over a line that it cannot read. */
export const parseNames = (lines: ReadonlyArray<ByteString>): Map<ByteString, string> =>
  new Map(
    lines.flatMap((line) => {
      const [, node, name] = /^[ \t]*([0-9a-f]{40}) ([^]*[^ \t])[ \t]*$/.exec(line) ?? []
      return name === undefined ? [] : [[name, node!]]
    })
  )

/** The file with these set; `undefined` removes one. What Mercurial passes over stays as it is. */
export const withBookmarks = (
  file: Uint8Array | undefined,
  nodes: ReadonlyMap<ByteString, string | undefined>
): Uint8Array | undefined => {
  const lines = linesOf(file)
  const kept = lines.filter((line) => ![...parseNames([line]).keys()].some((name) => nodes.has(name)))
  const added = [...nodes].flatMap(([name, node]) => (node ? [`${node} ${name}`] : []))
  return added.length === 0 && kept.length === lines.length ? file : toBytes([...kept, ...added, ""].join("\n"))
}
