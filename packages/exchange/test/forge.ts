/** Bundles put together by hand, with none of the code that is under test. */
import { createHash } from "node:crypto"

type Bytes = string | Uint8Array

export const none = "0".repeat(40)

export const join = (...parts: Array<Bytes>) =>
  Buffer.concat(parts.map((it) => (typeof it === "string" ? Buffer.from(it, "latin1") : it)))

export const hex = (...nodes: Array<string>) => Buffer.from(nodes.join(""), "hex")

export const words = (...values: Array<number>) => hex(...values.map((it) => (it >>> 0).toString(16).padStart(8, "0")))

export const hunk = (start: number, end: number, bytes: Bytes) => join(words(start, end, bytes.length), bytes)

export interface Revision {
  node: string
  p1: string
  p2: string
  base: string
  link: string
  delta: Uint8Array
  /** Makes it one of changegroup 03. */
  flags?: number
}

export const revision = (text: Bytes, p1 = none): Revision => {
  const node = createHash("sha1").update(hex(none, p1)).update(join(text)).digest("hex")
  return { node, p1, p2: none, base: none, link: none, delta: hunk(0, 0, text) }
}

export interface History {
  changesets: Array<Revision>
  manifests: Array<Revision>
  files: Array<[path: string, revisions: Array<Revision>]>
}

/** One changeset with no parent. Each function may spoil a text before it is hashed. */
export const historyOf = (
  contents: Record<string, Bytes>,
  { manifest = (text: string) => text, changeset = (text: string) => text } = {}
): History => {
  const files = Object.entries(contents).map(([path, text]): History["files"][number] => [path, [revision(text)]])
  const manifests = [revision(manifest(files.map(([path, [it]]) => `${path}\0${it!.node}\n`).join("")))]
  const listed = Object.keys(contents).filter((path) => !path.includes("\n"))
  const changesets = [revision(changeset([manifests[0]!.node, "user", "0 0", ...listed, "", "message"].join("\n")))]
  for (const it of [...changesets, ...manifests, ...files.flatMap(([, all]) => all)]) it.link = changesets[0]!.node
  return { changesets, manifests, files }
}

/** Adds a changeset that adds a file, whose path must sort last. Gives the three new revisions. */
export const grow = ({ changesets, manifests, files }: History, path: string, text: Bytes) => {
  const [file, old] = [revision(text), manifests.at(-1)!]
  const manifest = revision(join(old.delta.subarray(12), `${path}\0${file.node}\n`), old.node)
  const changeset = revision(`${manifest.node}\nuser\n0 0\n${path}\n\nmessage`, changesets.at(-1)!.node)
  changeset.link = manifest.link = file.link = changeset.node
  changesets.push(changeset)
  manifests.push(manifest)
  files.push([path, [file]])
  return { changeset, manifest, file }
}

export const chunk = (...parts: Array<Bytes>) => join(words(join(...parts).length + 4), ...parts)

const group = (revisions: Array<Revision>) =>
  join(
    ...revisions.map(({ node, p1, p2, base, link, flags, delta }) =>
      chunk(hex(node, p1, p2, base, link), flags === undefined ? "" : words(flags).subarray(2), delta)
    ),
    words(0)
  )

export const part = (name: string, payload: Bytes = "", mandatory: Record<string, string> = {}) => {
  const fields = Object.entries(mandatory).flat()
  const counts = Uint8Array.of(fields.length / 2, 0, ...fields.map(({ length }) => length))
  const header = join(Uint8Array.of(name.length), name, words(7), counts, ...fields)
  return join(words(header.length), header, ...(payload.length > 0 ? [words(payload.length), payload] : []), words(0))
}

export const changegroup = ({ changesets, manifests, files }: History, version = "02", more = {}) => {
  const trees = version === "03" ? words(0) : ""
  const rest = files.flatMap(([path, revisions]) => [chunk(path), group(revisions)])
  return part("CHANGEGROUP", join(group(changesets), group(manifests), trees, ...rest, words(0)), { version, ...more })
}

export const bookmarks = (name: string, node: string, partName = "BOOKMARKS") =>
  part(partName, join(hex(node), words(name.length).subarray(2), name))

export const bundle = (...parts: Array<Bytes>) => join("HG20", words(0), ...parts, words(0))

export const compressed = (name: string, bytes: Uint8Array) => join("HG20", words(14), `Compression=${name}`, bytes)

/** An obsolescence marker of version 1, with one item of metadata. `parents` are those of a pruned changeset. */
export const marker = (predecessor: string, successors: Array<string> = [], parents?: Array<string>) => {
  const counts = Uint8Array.of(successors.length, parents?.length ?? 3, 1)
  const rest = join(new Uint8Array(12), counts, hex(predecessor, ...successors, ...(parents ?? [])), "\x04\x01usera")
  return join(words(4 + rest.length), rest)
}

export const markers = (...list: Array<Bytes>) => join("\x01", ...list)
