import { type Entry, type Node, nullNode, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { copyRecordOf, mayBeCopy } from "../lfs/copyRecord.js"
import type { ChangesetId, FileRevision } from "../api.js"
import { FileNotFound, type ReadRepositoryError } from "../RepositoryError.js"
import { filelogName } from "../store/names.js"
import { type Binary, printable, toBytes } from "../texts/binary.js"
import { type CopyRecord, splitEnvelope } from "../texts/FileText.js"
import { readChangeset } from "./changesets.js"
import { findFile } from "./manifests.js"
import { entryReferenced, openReferenced, type Reader, type Reading, sound } from "./Reader.js"

type ReadingFile<A> = Effect.Effect<A, ReadRepositoryError | FileNotFound>

const fileNodeAt = Effect.fnUntraced(function* (reader: Reader, id: ChangesetId, path: Binary) {
  const { rev, manifest } = yield* readChangeset(reader, id)
  const isOutsideClone = !(yield* reader.extent).hasFile(path)
  const node = isOutsideClone ? undefined : yield* findFile(reader, manifest, path)
  const { repository } = reader.store
  return node ?? (yield* new FileNotFound({ repository, path: printable(path), rev, isOutsideClone }))
})

/** Runs `use` on a file revision that history refers to. */
export const withFileRevision = <A>(
  { store }: Reader,
  path: Binary,
  node: Node,
  use: (filelog: Revlog.Revlog, entry: Entry) => Reading<A>
): Reading<A> =>
  Effect.gen(function* () {
    const filelog = yield* openReferenced(store, filelogName(path))
    return yield* use(filelog, yield* entryReferenced(store, filelogName(path), filelog, node))
  }).pipe(Effect.scoped)

/** Reads raw, so that neither an LFS blob nor a censored text is needed. */
export const readCopy = (
  { store }: Reader,
  path: Binary,
  filelog: Revlog.Revlog,
  entry: Entry
): Reading<CopyRecord | undefined> =>
  mayBeCopy(entry)
    ? Effect.flatMap(filelog.read(entry.rev, { raw: true }), (stored) =>
        sound(store, filelogName(path), entry.rev, copyRecordOf(entry, stored))
      )
    : Effect.succeed(undefined)

export const readFile = (reader: Reader, id: ChangesetId, path: Binary): ReadingFile<Uint8Array> =>
  Effect.flatMap(fileNodeAt(reader, id, path), (node) =>
    withFileRevision(reader, path, node, (filelog, { rev }) =>
      filelog.read(rev).pipe(
        Effect.flatMap((text) => sound(reader.store, filelogName(path), rev, splitEnvelope(text))),
        Effect.map(({ content }) => content)
      )
    )
  )

export const fileHistory = (reader: Reader, id: ChangesetId, start: Binary): ReadingFile<Array<FileRevision>> =>
  Effect.gen(function* () {
    const extent = yield* reader.extent
    const found = new Map<string, FileRevision>()
    const heads: Array<CopyRecord> = [{ source: start, node: yield* fileNodeAt(reader, id, start) }]

    const addAncestry = Effect.fnUntraced(function* (path: Binary, filelog: Revlog.Revlog, head: Entry) {
      for (const rev of [head.rev, ...(yield* filelog.ancestors(head.rev)).toReversed()]) {
        const entry = yield* filelog.entry(rev)
        if (found.has(entry.node + path)) continue
        const copy = yield* readCopy(reader, path, filelog, entry)
        const step = { path: toBytes(path), rev, node: entry.node, link: entry.link }
        found.set(entry.node + path, copy ? { ...step, copy: { source: toBytes(copy.source), node: copy.node } } : step)
        if (copy && copy.node !== nullNode && extent.hasFile(copy.source)) heads.push(copy)
      }
    })

    for (const { source, node } of heads)
      if (!found.has(node + source))
        yield* withFileRevision(reader, source, node, (filelog, head) => addAncestry(source, filelog, head))
    return [...found.values()].sort((a, b) => b.link - a.link)
  })
