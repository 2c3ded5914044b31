/** Which files of one changeset are copies or renames of files of another. */
import { type Node } from "@revlog/core"
import { chunksOf } from "effect/Array"
import * as Effect from "effect/Effect"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import type { ByteString } from "../format/ByteString.js"
import type { CopyRecord } from "../format/fileText.js"
import { findLine } from "../format/manifest.js"
import { prefetchFiles, walkAncestry } from "./files.js"
import type { FlatManifest } from "./FlatManifest.js"
import type { Reader, Reading } from "./Reader.js"

/** The source of each copy, by its path. */
export type Copies = ReadonlyMap<ByteString, ByteString>

const filesPerBatch = 256

/** The path under which `base` has an ancestor of a file revision, if it has one. */
const sourceIn = (reader: Reader, base: FlatManifest, start: CopyRecord): Reading<ByteString | undefined> =>
  walkAncestry(reader, start, (path, { node }) =>
    Effect.map(
      base.query((text) => findLine(text, path)),
      (line) => line?.node === node
    )
  )

/** For files that `base` lacks, each with its revision in a descendant of `base`. */
export const traceCopies = Effect.fnUntraced(function* (
  reader: Reader,
  base: FlatManifest,
  added: ReadonlyArray<{ readonly path: ByteString; readonly node: Node }>
): Effect.fn.Return<Copies, ReadRepositoryError> {
  const copies = new Map<ByteString, ByteString>()
  for (const batch of base.text.length > 0 ? chunksOf(added, filesPerBatch) : []) {
    yield* prefetchFiles(
      reader,
      batch.map(({ path }) => path)
    )
    const sources = yield* Effect.forEach(batch, ({ path, node }) => sourceIn(reader, base, { source: path, node }), {
      concurrency: 8
    })
    sources.forEach((source, at) => source !== undefined && copies.set(batch[at]!.path, source))
  }
  return copies
})

/** The copies that a descendant of `base` has made since. */
export const copiesSince = (reader: Reader, base: FlatManifest, descendant: FlatManifest): Reading<Copies> =>
  Effect.flatMap(base.changesTo(descendant), (changes) =>
    traceCopies(
      reader,
      base,
      changes.flatMap(({ before, after }) => (before ? [] : [after!]))
    )
  )

/** Turns round the renames among the copies that a descendant has made. Of several new names, the first counts. */
export const renamesBack = Effect.fnUntraced(function* (copies: Copies, descendant: FlatManifest) {
  const back = new Map<ByteString, ByteString>()
  for (const [path, source] of [...copies].reverse())
    if (!(yield* descendant.query((text) => findLine(text, source)))) back.set(source, path)
  return back as Copies
})
