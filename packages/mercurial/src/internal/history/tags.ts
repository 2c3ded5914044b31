import { type Node, nullNode, RevisionFlags } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Binary } from "../format/ByteString.js"
import { parseChangeset } from "../format/changeset.js"
import { splitEnvelope } from "../format/fileText.js"
import { changelogName, filelogName } from "../format/names.js"
import { parseTags, reconcile, type TagHistory } from "../format/tags.js"
import { entriesOf, openRevlog } from "../layout/revlogs.js"
import { once } from "../store/once.js"
import { findFile } from "./manifests.js"
import { entryReferenced, type Reader, type Reading, sound } from "./Reader.js"
import { type Outlook, readLocalTags } from "./Visibility.js"

const tagsFile = ".hgtags"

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
  const tags = new Map<Binary, TagHistory>()
  const seen = new Set<Node | undefined>([undefined])
  for (const rev of (yield* filelog.length) > 0 ? yield* headsInSight(reader, outlook) : []) {
    const { manifest } = yield* sound(store, changelogName, rev, parseChangeset(yield* changelog.read(rev)))
    const node = yield* findFile(reader, manifest, tagsFile)
    if (seen.has(node)) continue
    seen.add(node)
    const entry = yield* entryReferenced(store, name, filelog, node!)
    if (entry.flags & RevisionFlags.censored) continue
    const { content } = yield* sound(store, name, entry.rev, splitEnvelope(yield* filelog.read(entry.rev)))
    for (const [tag, past] of parseTags(content)) tags.set(tag, reconcile(tags.get(tag), past))
  }
  for (const [tag, past] of yield* readLocalTags(store))
    if (past.at(-1) === nullNode || (yield* Effect.isSuccess(changelog.entry(past.at(-1)!))))
      tags.set(tag, reconcile(tags.get(tag), past))
  tags.delete("tip")
  return new Map([...tags].map(([tag, past]) => [tag, past.at(-1)!]))
}, Effect.scoped)

const remembered = new WeakMap<Outlook, Reading<ReadonlyMap<Binary, string>>>()

/** A tag that was removed names the null node. */
export const readTags = (reader: Reader, outlook: Outlook): Reading<ReadonlyMap<Binary, string>> =>
  remembered.get(outlook) ?? remembered.set(outlook, once(findTags(reader, outlook))).get(outlook)!
