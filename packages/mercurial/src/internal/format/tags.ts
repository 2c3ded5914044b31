/** `.hgtags` and `localtags` list each node that a tag has named, the current one last. */
import { type ByteString, toByteString } from "./ByteString.js"

export type TagHistory = ReadonlyArray<string>

/** Unlike its other small files, Mercurial splits these at a lone CR too. It passes over a line that it cannot read. */
export const parseTags = (content: Uint8Array = new Uint8Array()): Map<ByteString, TagHistory> => {
  const tags = new Map<ByteString, Array<string>>()
  for (const line of toByteString(content).split(/[\r\n]/)) {
    const [, node, name] = /^([0-9a-f]{40}) [ \t-\r]*([^ \t-\r](?:.*[^ \t-\r])?)/i.exec(line) ?? []
    if (name !== undefined) (tags.get(name) ?? tags.set(name, []).get(name)!).push(node!.toLowerCase())
  }
  return tags
}

/**
 * Merges two histories of a tag. The later source wins, unless the earlier has already moved the tag on from there and
 * has the longer history.
 */
export const reconcile = (earlier: TagHistory | undefined, later: TagHistory): TagHistory => {
  if (!earlier) return later
  const [old, next] = [earlier.at(-1)!, later.at(-1)!]
  const [oldPast, nextPast] = [earlier.slice(0, -1), later.slice(0, -1)]
  const keepsOld = oldPast.includes(next) && (!nextPast.includes(old) || oldPast.length > nextPast.length)
  return [...nextPast, ...oldPast.filter((node) => !nextPast.includes(node)), keepsOld ? old : next]
}
