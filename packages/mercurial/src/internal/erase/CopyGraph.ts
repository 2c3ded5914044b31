import { genWith, runForEachArray } from "#effect"
import type { Entry } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import type { ByteString } from "../format/ByteString.js"
import { splitChangeset } from "../format/changeset.js"
import { mayBeCopy } from "../format/copyRecord.js"
import type { CopyRecord } from "../format/fileText.js"
import { changelogName, filelogName } from "../format/names.js"
import { findManifest } from "../history/changesets.js"
import { prefetchFiles, readCopy } from "../history/files.js"
import type { Graph } from "../history/Graph.js"
import { findFile } from "../history/manifests.js"
import { parseOrCorrupt, type Reader, type Reading } from "../history/Reader.js"
import { entriesOf, openRevlog } from "../layout/revlogs.js"

interface Filelog {
  readonly entries: ReadonlyArray<Entry>
  /** By the revision that records each. */
  readonly copies: ReadonlyMap<number, CopyRecord>
}

/** The revisions of each path, by number. A path comes after the one through which it was found. */
export type Family = Map<ByteString, Set<number>>

const filesPerBatch = 256

const readFilelog = Effect.fnUntraced(function* (reader: Reader, path: ByteString) {
  const filelog = yield* openRevlog(reader.layout, filelogName(path, reader.layout.encoding), { create: true })
  const [entries, copies] = [yield* entriesOf(filelog), new Map<number, CopyRecord>()]
  for (const entry of entries.filter(mayBeCopy)) {
    const copy = yield* readCopy(reader, path, filelog, entry)
    if (copy) copies.set(entry.rev, copy)
  }
  return { entries, copies } satisfies Filelog as Filelog
}, Effect.scoped)

/** A revision with its descendants. With `isWhole`, also its ancestors and theirs, which are that file on other branches. */
const closure = ({ entries }: Filelog, start: number, isWhole: boolean): Set<number> => {
  const revs = new Set([start])
  for (const { rev, p1, p2 } of isWhole ? entries.toReversed() : []) if (revs.has(rev)) revs.add(p1).add(p2).delete(-1)
  for (const { rev, p1, p2 } of entries) if (revs.has(p1) || revs.has(p2)) revs.add(rev)
  return revs
}

/**
 * Finds the revisions that a file's content has gone into. Only a copy records its source, so that takes a look at every
 * file that was written since. It remembers those, and a second call looks only at what is new.
 */
export class CopyGraph {
  /** The copies of each file revision, by its node and path. */
  private readonly copiesOf = new Map<string, Map<string, CopyRecord>>()
  private scanned: { readonly graph: Graph; readonly start: number } | undefined

  /** All revisions of `paths`, those under their earlier names, and the copies of any of them with their descendants. */
  family(reader: Reader, paths: ReadonlyArray<ByteString>): Reading<Family> {
    return genWith(this, function* () {
      const [family, filelogs] = [new Map<ByteString, Set<number>>(), new Map<ByteString, Filelog>()]
      const queue: Array<readonly [ByteString, Entry]> = []
      const add = Effect.fnUntraced(function* (path: ByteString, select: (filelog: Filelog) => Iterable<number>) {
        const filelog = filelogs.get(path) ?? filelogs.set(path, yield* readFilelog(reader, path)).get(path)!
        const revs = family.get(path) ?? new Set<number>()
        for (const rev of select(filelog)) {
          if (!revs.has(rev)) queue.push([path, filelog.entries[rev]!])
          revs.add(rev)
        }
        if (revs.size > 0) family.set(path, revs)
      })
      const addFrom = ({ source, node }: CopyRecord, isWhole: boolean) =>
        add(source, (filelog) =>
          filelog.entries.filter((it) => it.node === node).flatMap(({ rev }) => [...closure(filelog, rev, isWhole)])
        )

      for (const path of paths) yield* add(path, ({ entries }) => entries.keys())
      // The source of a copy is another file, and stays as it is. The source of a rename is this one.
      for (const [path, { rev, link }] of queue) {
        const copy = filelogs.get(path)!.copies.get(rev)
        if (copy && !(yield* findFile(reader, (yield* findManifest(reader, link)).manifest, copy.source)))
          yield* addFrom(copy, true)
      }
      yield* this.scan(
        reader,
        queue.reduce((first, [, { link }]) => Math.min(first, link), Infinity)
      )
      for (const [path, { node }] of queue)
        for (const copy of this.copiesOf.get(node + path)?.values() ?? []) yield* addFrom(copy, false)
      return family
    })
  }

  private scan(reader: Reader, start: number): Effect.Effect<void, ReadRepositoryError> {
    return genWith(this, function* () {
      const [{ graph }, changelog, { scanned }] = [yield* reader.visibility, yield* reader.changelog, this]
      const first = scanned && scanned.start <= start ? Math.max(start, scanned.graph.sharedLength(graph)) : start
      if (first >= graph.length) return
      const written = new Set<ByteString>()
      yield* runForEachArray(changelog.stream({ start: first }), (batch) =>
        Effect.forEach(batch, ({ entry, text }) =>
          Effect.map(parseOrCorrupt(reader.layout, changelogName, entry.rev, splitChangeset(text)), ({ files }) =>
            files.forEach((path) => written.add(path))
          )
        )
      )
      const note = (path: ByteString, { entries, copies }: Filelog): void =>
        copies.forEach(({ source, node }, rev) => {
          const copy = { source: path, node: entries[rev]!.node }
          this.copiesOf.set(node + source, (this.copiesOf.get(node + source) ?? new Map()).set(copy.node + path, copy))
        })
      for (let at = 0, paths = [...written].sort(); at < paths.length; at += filesPerBatch) {
        const batch = paths.slice(at, at + filesPerBatch)
        yield* prefetchFiles(reader, batch)
        yield* Effect.forEach(batch, (path) => Effect.map(readFilelog(reader, path), (it) => note(path, it)), {
          concurrency: 8
        })
      }
      this.scanned = { graph, start }
    })
  }
}
