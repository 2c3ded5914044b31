import { type Node, nullNode, type Revlog } from "@revlog/core"
import { loadedOf, withText } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import { byteOrder, type ByteString } from "../format/ByteString.js"
import { findLine, type ManifestLine, parseLines } from "../format/manifest.js"
import { manifestName, type RevlogName, treeName } from "../format/names.js"
import type { Parsed } from "../format/Parsed.js"
import { Requirement } from "../format/requirements.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { entryReferenced, openReferenced, parseOrCorrupt, type Reader, type Reading } from "./Reader.js"

const treesAtOnce = 4

interface Text {
  readonly node: Node
  readonly rev: number
  readonly text: Uint8Array
}

const readText = Effect.fnUntraced(function* <R>(
  layout: RepositoryLayout,
  name: RevlogName,
  open: Reading<Revlog.Revlog, R>,
  node: Node
): Effect.fn.Return<Text, ReadRepositoryError, R> {
  const log = yield* open
  const read = Effect.flatMap(entryReferenced(layout, name, log, node), ({ rev }) =>
    Effect.map(log.read(node), (text) => ({ node, rev, text }))
  )
  // The revision may have been stripped and added again since the handle was refreshed.
  return yield* Effect.catchTag(read, "StaleSnapshot", () => Effect.andThen(log.refresh(), read))
})

/** Caches the last root manifest, which would otherwise be copied for each file that is read. */
const lastRoots = new WeakMap<Reader, Text>()

/** Reads a root manifest. The text is shared, and must not be changed. */
export const readRoot = (reader: Reader, node: Node): Reading<Text> =>
  Effect.suspend(() => {
    const last = lastRoots.get(reader)
    if (last?.node === node) return Effect.succeed(last)
    return Effect.map(
      readText(reader.layout, manifestName, reader.manifest, node),
      (text) => (lastRoots.set(reader, text), text)
    )
  })

/** Spares a writer reading the manifest that it has just made. */
export const rememberRoot = (reader: Reader, text: Text): void => void lastRoots.set(reader, text)

/** Looks a path up in a flat manifest, without copying that. */
const findInRoot = Effect.fnUntraced(function* (reader: Reader, node: Node, path: ByteString) {
  const revlog = yield* loadedOf(yield* reader.manifest)
  const rev = revlog.find(node)?.rev
  const find = (text: Uint8Array) => findLine(text, path)
  const lent =
    rev === undefined
      ? undefined
      : yield* Effect.catchTag(withText(revlog, rev, find), "StaleSnapshot", () => Effect.void)
  return yield* lent ? parseOrCorrupt(reader.layout, manifestName, rev!, lent) : readTree(reader, "", node, find)
})

const readTree = Effect.fnUntraced(function* <A>(
  reader: Reader,
  folder: ByteString,
  node: Node,
  parse: (text: Uint8Array) => Parsed<A>
): Effect.fn.Return<A, ReadRepositoryError> {
  const { layout } = reader
  const name = treeName(folder)
  if (node === nullNode) return yield* parseOrCorrupt(layout, name, -1, parse(new Uint8Array()))
  const { rev, text } = yield* folder === ""
    ? readRoot(reader, node)
    : readText(layout, name, openReferenced(layout, name), node).pipe(Effect.scoped)
  return yield* parseOrCorrupt(layout, name, rev, parse(text))
})

const filesUnder = (reader: Reader, folder: ByteString, node: Node): Reading<Array<ManifestLine>> =>
  Effect.gen(function* () {
    const narrowSpec = yield* reader.narrowSpec
    const lines = (yield* readTree(reader, folder, node, parseLines)).map((line) => ({
      ...line,
      path: folder + line.path
    }))
    const trees = lines.filter(({ kind, path }) => kind === "tree" && narrowSpec.hasTree(`${path}/`))
    const deeper = yield* Effect.forEach(trees, (tree) => filesUnder(reader, `${tree.path}/`, tree.node), {
      concurrency: folder === "" ? treesAtOnce : 1
    })
    return lines.filter(({ kind, path }) => kind !== "tree" && narrowSpec.hasFile(path)).concat(deeper.flat())
  })

/** The files of a manifest that this clone holds, sorted. */
export const listFiles = (reader: Reader, manifest: Node): Reading<Array<ManifestLine>> =>
  Effect.map(filesUnder(reader, "", manifest), (files) => files.sort((a, b) => byteOrder(a.path, b.path)))

/** A file's node in a manifest. It reads only the trees on the way there. */
export const findFile = Effect.fnUntraced(function* (
  reader: Reader,
  manifest: Node,
  path: ByteString
): Effect.fn.Return<Node | undefined, ReadRepositoryError> {
  if (!reader.layout.requirements.has(Requirement.trees)) return (yield* findInRoot(reader, manifest, path))?.node
  for (let folder = "", node = manifest; ;) {
    const rest = path.slice(folder.length)
    const lines: Array<ManifestLine> = yield* readTree(reader, folder, node, parseLines)
    const line = lines.find(({ kind, path }) => (kind === "tree" ? rest.startsWith(`${path}/`) : rest === path))
    if (line?.kind !== "tree") return line?.node
    folder += `${line.path}/`
    node = line.node
  }
})
