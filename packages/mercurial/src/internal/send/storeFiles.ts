/** For a stream clone: the revlogs' own bytes, without what has been appended since an offer was made. */
import { type ByteRange, type Entry, type Snapshot, StaleSnapshot } from "@revlog/core"
import { chunksOf } from "effect/Array"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import { byteOrder } from "../format/ByteString.js"
import { changelogName, isFilelog, manifestName, type RevlogName } from "../format/names.js"
import { formatOf, Requirement } from "../format/requirements.js"
import type { Graph } from "../history/Graph.js"
import type { Reader, Reading } from "../history/Reader.js"
import { listFolder, revlogsListed } from "../layout/listing.js"
import { readConcurrency, type RepositoryLayout } from "../layout/RepositoryLayout.js"
import { entriesOf, keyOf, openNamed, v1EntrySize } from "../layout/revlogs.js"
import type { StoreFiles } from "../StoreFiles.js"

interface Measured {
  readonly key: string
  /** The key's generation. While it is unchanged, so are the bytes. */
  readonly generation: string
  readonly name: RevlogName
  readonly last: Entry | undefined
  /** The data comes before the index. */
  readonly files: ReadonlyArray<{ readonly name: string; readonly file: string; readonly size: number }>
}

const pieceSize = 2 ** 20
const revlogsAtOnce = 32

const measure = Effect.fnUntraced(function* (layout: RepositoryLayout, graph: Graph, name: RevlogName) {
  // The generation is read before the revlog is opened, so that a change in between shows.
  const { generation } = yield* layout.store.open(keyOf(layout, `${name}.i`))
  const { log, keys } = yield* openNamed(layout, name)
  const [{ inline }, entries] = [yield* log.info(), yield* entriesOf(log)]
  const isOffered = ({ rev, node, link }: Entry): boolean =>
    name === changelogName ? rev < graph.length && node === graph.node(rev) : link < graph.length
  const count = entries.findLastIndex(isOffered) + 1
  if (name === changelogName && count < graph.length) return yield* new StaleSnapshot({ key: log.key })
  const data = count > 0 ? entries[count - 1]!.offset + entries[count - 1]!.chunkLength : 0
  const index = { name: `${name}.i`, file: keys.key, size: count * v1EntrySize + (inline ? data : 0) }
  const files = inline ? [index] : [{ name: `${name}.d`, file: keys.companionKey(".d"), size: data }, index]
  return { key: keys.key, generation, name, last: entries[count - 1], files: count > 0 ? files : [] } satisfies Measured
}, Effect.scoped)

/** The bit of an index's second byte that says that it holds the data too. */
const inlineFlag = 1

/** The inline file that a revlog was before a later commit split it, if it still has the same revisions. */
const joinedAgain = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  snapshot: Snapshot,
  { name, last }: Measured
) {
  const { log, keys } = yield* openNamed(layout, name)
  const [{ inline, version }, entries] = [yield* log.info(), yield* entriesOf(log, { end: last!.rev + 1 })]
  const isSame = Object.entries(last!).every(([field, value]) => entries.at(-1)?.[field as keyof Entry] === value)
  if (inline || !isSame || version !== snapshot.version) return undefined
  const index = yield* snapshot.read(keys.key, { start: 0, end: entries.length * v1EntrySize })
  const data = yield* snapshot.read(keys.companionKey(".d"), { start: 0, end: last!.offset + last!.chunkLength })
  index[1]! |= inlineFlag
  return concatUint8Arrays(
    entries.flatMap(({ rev, offset, chunkLength }) => [
      index.subarray(rev * v1EntrySize, (rev + 1) * v1EntrySize),
      data.subarray(offset, offset + chunkLength)
    ])
  )
}, Effect.scoped)

const maxTries = 20

/** A range of a file as it was measured. `known` is a snapshot to try first. */
const readMeasured = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  revlog: Measured,
  known: Snapshot,
  file: string,
  range: ByteRange
): Effect.fn.Return<Uint8Array, ReadRepositoryError> {
  const { key, generation, files } = revlog
  const read = (snapshot: Snapshot): Reading<Uint8Array | undefined> =>
    snapshot.generation === generation
      ? snapshot.read(file, range)
      : files.length === 1
        ? Effect.map(joinedAgain(layout, snapshot, revlog), (whole) => whole?.subarray(range.start, range.end))
        : Effect.succeed(undefined)
  for (let [snapshot, tries] = [known, 1]; tries <= maxTries; snapshot = yield* layout.store.open(key), tries++) {
    const bytes = yield* Effect.catchTag(read(snapshot), "StaleSnapshot", () => Effect.succeed(undefined))
    if (bytes) return bytes
  }
  return yield* new StaleSnapshot({ key })
})

export const storeFiles: (reader: Reader, graph: Graph, isIntact: Reading<boolean>) => Reading<StoreFiles | undefined> =
  Effect.fnUntraced(function* ({ layout }: Reader, graph: Graph, isIntact: Reading<boolean>) {
    const { requirements } = layout
    if (formatOf(requirements, changelogName) !== "v1" || requirements.has(Requirement.lfs)) return undefined
    if (!(yield* isIntact)) return undefined
    const listed = yield* revlogsListed(layout, yield* listFolder(layout, layout))
    const names = [...[...listed.keys()].filter(isFilelog).sort(byteOrder), manifestName, changelogName]
    const measured: Array<Measured> = []
    for (const some of chunksOf(names, revlogsAtOnce))
      measured.push(...(yield* Effect.forEach(some, (name) => measure(layout, graph, name), readConcurrency(layout))))
    const revlogs = measured.filter(({ files }) => files.length > 0)
    return {
      files: revlogs.flatMap(({ files }) => files.map(({ name, size }) => ({ name, size }))),
      send: Effect.fnUntraced(function* <E, R>(take: (name: string, piece: Uint8Array) => Effect.Effect<void, E, R>) {
        for (const some of chunksOf(revlogs, revlogsAtOnce)) {
          const snapshots = yield* Effect.forEach(some, ({ key }) => layout.store.open(key), readConcurrency(layout))
          for (const [at, revlog] of some.entries())
            for (const { name, file, size } of revlog.files)
              for (let start = 0; start === 0 || start < size; start += pieceSize) {
                const range = { start, end: Math.min(start + pieceSize, size) }
                yield* take(
                  name,
                  size === 0 ? new Uint8Array() : yield* readMeasured(layout, revlog, snapshots[at]!, file, range)
                )
              }
        }
      })
    }
  })
