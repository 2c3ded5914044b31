/** A revision links to the first changeset that had it, which is on another branch if the same change was made there first. */
import { runForEachArray } from "#effect"
import type { Node, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import type { FileRevision } from "../api.js"
import { type ByteString, toByteString } from "../format/ByteString.js"
import { splitChangeset } from "../format/changeset.js"
import { changelogName } from "../format/names.js"
import { graphOf } from "./Graph.js"
import { findFile } from "./manifests.js"
import { parseOrCorrupt, type Reader } from "./Reader.js"

/** Links each revision to the changeset that brought it into the history of `head`. */
export const linkedWithin = Effect.fnUntraced(function* (
  reader: Reader,
  head: number,
  revisions: ReadonlyArray<FileRevision>
): Effect.fn.Return<Array<FileRevision>, ReadRepositoryError> {
  const changelog = yield* reader.changelog
  const ancestry = (yield* graphOf(changelog)).withAncestors([head])
  const strays = revisions.filter(({ link }) => !ancestry[link])
  const paths = new Set(strays.map(({ path }) => toByteString(path)))
  const links = new Map<`${Node}${ByteString}`, number>()
  const keyOf = ({ node, path }: FileRevision) => `${node}${toByteString(path)}` as const
  const inspect = Effect.fnUntraced(function* ({ entry: { rev }, text }: Revlog.Revision) {
    const { files, manifest } = yield* parseOrCorrupt(reader.layout, changelogName, rev, splitChangeset(text))
    for (const path of files.filter((it) => paths.has(it))) {
      const node = yield* findFile(reader, manifest, path)
      if (node && !links.has(`${node}${path}`)) links.set(`${node}${path}`, rev)
    }
  })
  // Only a link that is wrong comes after the changeset that is sought.
  const first = strays.reduce((first, { link }) => Math.min(first, link), head)
  for (const range of [{ start: first, end: head + 1 }, { end: first }])
    if (!strays.every((it) => links.has(keyOf(it))))
      yield* runForEachArray(changelog.stream(range), (batch) =>
        Effect.forEach(
          batch.filter(({ entry }) => ancestry[entry.rev]),
          inspect
        )
      )
  return revisions.map((it) => (ancestry[it.link] ? it : { ...it, link: links.get(keyOf(it)) ?? it.link }))
})
