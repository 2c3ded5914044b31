import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { treeName } from "../store/names.js"
import { Requirement } from "../store/requirements.js"
import { type Binary, byteOrder } from "../texts/binary.js"
import { findLine, type ManifestLine, parseLines } from "../texts/Manifest.js"
import type { Parsed } from "../texts/textCodec.js"
import { entryReferenced, openReferenced, type Reader, type Reading, sound } from "./Reader.js"

const treesAtOnce = 4

const readTree = <A>(reader: Reader, folder: Binary, node: Node, parse: (text: Uint8Array) => Parsed<A>): Reading<A> =>
  Effect.gen(function* () {
    const { store } = reader
    const name = treeName(folder)
    if (node === nullNode) return yield* sound(store, name, -1, parse(new Uint8Array()))
    const log = yield* folder === "" ? reader.manifest : openReferenced(store, name)
    const { rev } = yield* entryReferenced(store, name, log, node)
    return yield* sound(store, name, rev, parse(yield* log.read(rev)))
  }).pipe(Effect.scoped)

const filesUnder = (reader: Reader, folder: Binary, node: Node): Reading<Array<ManifestLine>> =>
  Effect.gen(function* () {
    const extent = yield* reader.extent
    const lines = (yield* readTree(reader, folder, node, parseLines)).map((line) => ({
      ...line,
      path: folder + line.path
    }))
    const trees = lines.filter(({ kind, path }) => kind === "tree" && extent.hasTree(`${path}/`))
    const deeper = yield* Effect.forEach(trees, (tree) => filesUnder(reader, `${tree.path}/`, tree.node), {
      concurrency: folder === "" ? treesAtOnce : 1
    })
    return lines.filter(({ kind, path }) => kind !== "tree" && extent.hasFile(path)).concat(deeper.flat())
  })

/** The files of a manifest that this clone holds, sorted. */
export const listFiles = (reader: Reader, manifest: Node): Reading<Array<ManifestLine>> =>
  Effect.map(filesUnder(reader, "", manifest), (files) => files.sort((a, b) => byteOrder(a.path, b.path)))

/** A file's node in a manifest. It reads only the trees on the way there. */
export const findFile = (reader: Reader, manifest: Node, path: Binary): Reading<Node | undefined> =>
  Effect.gen(function* () {
    if (!reader.store.requirements.has(Requirement.trees))
      return (yield* readTree(reader, "", manifest, (text) => findLine(text, path)))?.node
    for (let folder = "", node = manifest; ;) {
      const rest = path.slice(folder.length)
      const lines: Array<ManifestLine> = yield* readTree(reader, folder, node, parseLines)
      const line = lines.find(({ kind, path }) => (kind === "tree" ? rest.startsWith(`${path}/`) : rest === path))
      if (line?.kind !== "tree") return line?.node
      folder += `${line.path}/`
      node = line.node
    }
  })
