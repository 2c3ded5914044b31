import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import { linesOf } from "../marks/lines.js"
import { changelogName, filelogName } from "../store/names.js"
import { entriesOf, openRevlog } from "../store/revlogs.js"
import type { Binary } from "../texts/binary.js"
import { parseChangeset } from "../texts/Changeset.js"
import { splitEnvelope } from "../texts/FileText.js"
import { findFile } from "./manifests.js"
import { once } from "./once.js"
import { type Outlook, readLocalTags } from "./Outlook.js"
import { entryReferenced, type Reader, type Reading, sound } from "./Reader.js"

const tagsFile = ".hgtags"

/** The nodes that a tag has named, the current one last. */
type Past = ReadonlyArray<string>

const parseTags = (content: Uint8Array): Map<Binary, Past> => {
  const tags = new Map<Binary, Past>()
  for (const line of linesOf(content)) {
    const [, node, name] = /^([0-9a-f]{40}) [ \t]*([^]*[^ \t])[ \t]*$/i.exec(line) ?? []
    if (name !== undefined) tags.set(name, [...(tags.get(name) ?? []), node!.toLowerCase()])
  }
  return tags
}

/** The later head decides, unless the earlier has moved the tag on from there, and knows more of its past. */
const reconcile = (earlier: Past, later: Past): Past => {
  const [old, next] = [earlier.at(-1)!, later.at(-1)!]
  const [oldPast, nextPast] = [earlier.slice(0, -1), later.slice(0, -1)]
  const keepsOld = oldPast.includes(next) && (!nextPast.includes(old) || oldPast.length > nextPast.length)
  return [...nextPast, ...oldPast.filter((node) => !nextPast.includes(node)), keepsOld ? old : next]
}

const headsInSight = Effect.fnUntraced(function* (reader: Reader, outlook: Outlook) {
  const [changelog, hidden] = [yield* reader.changelog, yield* outlook.hidden]
  if (hidden.size === 0) return yield* changelog.heads()
  const entries = (yield* entriesOf(changelog)).filter(({ rev }) => !hidden.has(rev))
  const parents = new Set(entries.flatMap(({ p1, p2 }) => [p1, p2]))
  return entries.map(({ rev }) => rev).filter((rev) => !parents.has(rev))
})

const findTags = Effect.fnUntraced(function* (reader: Reader, outlook: Outlook) {
  const { store } = reader
  const [changelog, name] = [yield* reader.changelog, filelogName(tagsFile, store.encoding)]
  const filelog = yield* openRevlog(store, name, { create: true })
  const tags = new Map<Binary, Past>()
  const seen = new Set<Node | undefined>([undefined])
  for (const rev of (yield* filelog.length) > 0 ? yield* headsInSight(reader, outlook) : []) {
    const { manifest } = yield* sound(store, changelogName, rev, parseChangeset(yield* changelog.read(rev)))
    const node = yield* findFile(reader, manifest, tagsFile)
    if (seen.has(node)) continue
    seen.add(node)
    const entry = yield* entryReferenced(store, name, filelog, node!)
    const { content } = yield* sound(store, name, entry.rev, splitEnvelope(yield* filelog.read(entry.rev)))
    for (const [tag, past] of parseTags(content)) tags.set(tag, tags.has(tag) ? reconcile(tags.get(tag)!, past) : past)
  }
  tags.delete("tip")
  return new Map([...[...tags].map(([tag, past]) => [tag, past.at(-1)!] as const), ...(yield* readLocalTags(store))])
}, Effect.scoped)

const remembered = new WeakMap<Outlook, Reading<ReadonlyMap<Binary, string>>>()

/** A tag that was removed names the null node. */
export const readTags = (reader: Reader, outlook: Outlook): Reading<ReadonlyMap<Binary, string>> =>
  remembered.get(outlook) ?? remembered.set(outlook, once(findTags(reader, outlook))).get(outlook)!
