import { type Node, nullNode, RevisionFlags } from "@revlog/core"
import { once } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { ByteString } from "../format/ByteString.js"
import { parseChangeset } from "../format/changeset.js"
import { splitHeader } from "../format/fileText.js"
import { changelogName, filelogName } from "../format/names.js"
import { parseTags, reconcile, type TagHistory } from "../format/tags.js"
import { openRevlog } from "../layout/revlogs.js"
import { findFile } from "./manifests.js"
import { entryReferenced, parseOrCorrupt, type Reader, type Reading } from "./Reader.js"
import { readLocalTags, type Visibility } from "./Visibility.js"

export const tagsFile = ".hgtags"

/** The oldest first. */
const visibleHeads = ({ graph, hidden }: Visibility): Reading<Array<number>> =>
  Effect.map(hidden, (revs) => graph.headsAmong((rev) => !revs.has(rev)).reverse())

const findTags = Effect.fnUntraced(function* (reader: Reader, visibility: Visibility) {
  const { layout } = reader
  const [changelog, name] = [yield* reader.changelog, filelogName(tagsFile, layout.encoding)]
  const filelog = yield* openRevlog(layout, name, { create: true })
  const tags = new Map<ByteString, TagHistory>()
  const seen = new Set<Node | undefined>([undefined])
  for (const rev of (yield* filelog.length) > 0 ? yield* visibleHeads(visibility) : []) {
    const { manifest } = yield* parseOrCorrupt(
      layout,
      changelogName,
      rev,
      parseChangeset(yield* changelog.read(visibility.graph.node(rev)))
    )
    const node = yield* findFile(reader, manifest, tagsFile)
    if (seen.has(node)) continue
    seen.add(node)
    const entry = yield* entryReferenced(layout, name, filelog, node!)
    if (entry.flags & RevisionFlags.censored) continue
    const { content } = yield* parseOrCorrupt(layout, name, entry.rev, splitHeader(yield* filelog.read(entry.rev)))
    for (const [tag, past] of parseTags(content)) tags.set(tag, reconcile(tags.get(tag), past))
  }
  for (const [tag, past] of yield* readLocalTags(layout))
    if (past.at(-1) === nullNode || (yield* Effect.isSuccess(changelog.entry(past.at(-1)!))))
      tags.set(tag, reconcile(tags.get(tag), past))
  tags.delete("tip")
  return new Map([...tags].map(([tag, past]) => [tag, past.at(-1)!]))
}, Effect.scoped)

const remembered = new WeakMap<Visibility, Reading<ReadonlyMap<ByteString, string>>>()

/** A tag that was removed names the null node. */
export const readTags = (reader: Reader, visibility: Visibility): Reading<ReadonlyMap<ByteString, string>> =>
  remembered.get(visibility) ?? remembered.set(visibility, once(findTags(reader, visibility))).get(visibility)!
