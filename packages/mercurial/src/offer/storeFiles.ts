/** For a stream clone: the revlogs' own bytes, without what has been appended since an offer was made. */
import { type Entry, type Snapshot, StaleSnapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Graph } from "../history/Graph.js"
import { once } from "../history/once.js"
import type { Reader, Reading } from "../history/Reader.js"
import { listFolder, revlogsListed, versionOfAll } from "../store/listing.js"
import { changelogName, isFilelog, manifestName, type RevlogName } from "../store/names.js"
import { formatOf, Requirement } from "../store/requirements.js"
import { entriesOf, keyOf, openNamed } from "../store/revlogs.js"
import { type Store, together } from "../store/Store.js"
import { firsthand } from "../store/wrapping.js"
import { byteOrder } from "../texts/binary.js"
import type { StoreFiles } from "../transferApi.js"
import { verify } from "../verify/verify.js"

interface Measured {
  readonly key: string
  /** While that lasts, the bytes stay as they are. */
  readonly generation: string
  /** The data comes before the index. */
  readonly files: ReadonlyArray<{ readonly name: string; readonly file: string; readonly size: number }>
}

const entrySize = 64
const pieceSize = 2 ** 20
const revlogsAtOnce = 32

const measure = Effect.fnUntraced(function* (store: Store, graph: Graph, name: RevlogName) {
  // Before the revlog is opened, so that a change in between shows.
  const { generation } = yield* store.bytes.open(keyOf(store, `${name}.i`))
  const { log, keys } = yield* openNamed(store, name)
  const [{ inline }, entries] = [yield* log.info(), yield* entriesOf(log)]
  const isOffered = ({ rev, node, link }: Entry): boolean =>
    name === changelogName ? node === graph.nodes[rev] : link < graph.length
  const count = entries.findLastIndex(isOffered) + 1
  if (name === changelogName && count < graph.length) return yield* new StaleSnapshot({ key: log.key })
  const data = count > 0 ? entries[count - 1]!.offset + entries[count - 1]!.chunkLength : 0
  const index = { name: `${name}.i`, file: keys.key, size: count * entrySize + (inline ? data : 0) }
  const files = inline ? [index] : [{ name: `${name}.d`, file: keys.companionKey(".d"), size: data }, index]
  return { key: keys.key, generation, files: count > 0 ? files : [] } satisfies Measured
}, Effect.scoped)

const reopen = (store: Store, { key, generation }: Measured): Reading<Snapshot> =>
  Effect.flatMap(store.bytes.open(key), (snapshot) =>
    snapshot.generation === generation ? Effect.succeed(snapshot) : Effect.fail(new StaleSnapshot({ key }))
  )

const inWindows = <A>(items: ReadonlyArray<A>): Array<ReadonlyArray<A>> =>
  Array.from({ length: Math.ceil(items.length / revlogsAtOnce) }, (_, at) =>
    items.slice(at * revlogsAtOnce, (at + 1) * revlogsAtOnce)
  )

/** Whether a store verifies. The answer stands until anything in it is written. */
export const soundness = (store: Store): Reading<boolean> => {
  let known: { readonly version: string; readonly isSound: Reading<boolean> } | undefined
  const check = Effect.map(verify({ ...store, bytes: firsthand(store.bytes) }), ({ problems }) => problems.length === 0)
  return Effect.flatMap(
    versionOfAll(store),
    (version) => (known?.version === version ? known : (known = { version, isSound: once(check) })).isSound
  )
}

export const storeFiles: (reader: Reader, graph: Graph, isSound: Reading<boolean>) => Reading<StoreFiles | undefined> =
  Effect.fnUntraced(function* ({ store }: Reader, graph: Graph, isSound: Reading<boolean>) {
    const { requirements } = store
    if (formatOf(requirements, changelogName) !== "v1" || requirements.has(Requirement.lfs)) return undefined
    if (!(yield* isSound)) return undefined
    const listed = yield* revlogsListed(store, yield* listFolder(store, store))
    const names = [...[...listed.keys()].filter(isFilelog).sort(byteOrder), manifestName, changelogName]
    const measured: Array<Measured> = []
    for (const some of inWindows(names))
      measured.push(...(yield* Effect.forEach(some, (name) => measure(store, graph, name), together(store))))
    const revlogs = measured.filter(({ files }) => files.length > 0)
    return {
      files: revlogs.flatMap(({ files }) => files.map(({ name, size }) => ({ name, size }))),
      send: Effect.fnUntraced(function* <E, R>(take: (name: string, piece: Uint8Array) => Effect.Effect<void, E, R>) {
        for (const some of inWindows(revlogs)) {
          const snapshots = yield* Effect.forEach(some, (revlog) => reopen(store, revlog), together(store))
          for (const [at, { files }] of some.entries())
            for (const { name, file, size } of files)
              for (let start = 0; start === 0 || start < size; start += pieceSize) {
                const range = { start, end: Math.min(start + pieceSize, size) }
                yield* take(name, size === 0 ? new Uint8Array() : yield* snapshots[at]!.read(file, range))
              }
        }
      })
    }
  })
