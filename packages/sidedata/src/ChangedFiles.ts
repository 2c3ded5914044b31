import { Bytes, type Codec, Literals, optionalKey } from "#effect/schema"
import { copyBytes, createView } from "@noble/hashes/utils.js"
import * as Layout from "@revlog/core/layout"
import * as Schema from "effect/Schema"
import { compareUint8Arrays } from "uint8array-extras"
import { binaryCodec, Problem } from "./binaryCodec.js"

/** What a changeset did to one file. */
export interface ChangedFile {
  readonly path: Uint8Array
  /**
   * `salvaged`: a merge kept a file that one side had deleted. `touched`: changed in any other way. `untouched`: only
   * `copy` says anything; files that are merely the source of a copy are not listed.
   */
  readonly action: "added" | "merged" | "removed" | "salvaged" | "touched" | "untouched"
  /** Where the file was copied or renamed from. */
  readonly copy?: { readonly source: Uint8Array; readonly parent: "p1" | "p2" }
}

/** What a changeset did to files, sorted bytewise by path. */
export type ChangedFiles = ReadonlyArray<ChangedFile>

// The index of each action is its code.
const actions = ["untouched", "added", "merged", "removed", "salvaged", "touched"] as const
const parents = [undefined, undefined, "p1", "p2"] as const
const unusedCopyCode = 1

const Header = Layout.struct({ count: Layout.u32 })
const Entry = Layout.struct({
  codes: Layout.bits(Layout.u8, { copy: 2, action: 3 }),
  nameEnd: Layout.u32,
  source: Layout.u32
})

const entryAt = (index: number): number => Header.size + index * Entry.size

const decodeNames = (bytes: Uint8Array, count: number): Array<Uint8Array> | Problem => {
  const view = createView(bytes)
  const data = bytes.subarray(entryAt(count))
  const names: Array<Uint8Array> = []
  let start = 0
  for (let index = 0; index < count; index++) {
    const end = Entry.fields.nameEnd.get(view, entryAt(index))
    if (end < start) return new Problem(`the name ends at ${end}, before its start at ${start}`, index)
    if (end > data.length) return new Problem(`the name ends at ${end}, past the ${data.length} bytes of names`, index)
    const name = copyBytes(data.subarray(start, end))
    if (index > 0 && compareUint8Arrays(names[index - 1]!, name) >= 0)
      return new Problem("the name does not sort after the one before it", index)
    names.push(name)
    start = end
  }
  return start === data.length ? names : new Problem(`${data.length - start} bytes follow the last name`)
}

const decode = (bytes: Uint8Array): ChangedFiles | Problem => {
  if (bytes.length < Header.size) return new Problem("the block ends inside its count")
  const view = createView(bytes)
  const { count } = Header.get(view, 0)
  if (entryAt(count) > bytes.length) {
    const whole = Math.floor((bytes.length - Header.size) / Entry.size)
    return new Problem(`the count is ${count}, but the block ends inside entry ${whole}`, whole)
  }
  const names = decodeNames(bytes, count)
  if (names instanceof Problem) return names
  const files: Array<ChangedFile> = []
  for (const [index, path] of names.entries()) {
    const { codes, source } = Entry.get(view, entryAt(index))
    const action = actions[codes.action]
    const parent = parents[codes.copy]
    if (action === undefined) return new Problem(`action code ${codes.action} is unknown`, index)
    if (codes.copy === unusedCopyCode) return new Problem(`copy code ${unusedCopyCode} is unused`, index)
    if (parent && source >= count) return new Problem(`the copy source is entry ${source} of only ${count}`, index)
    if (parent) files.push({ path, action, copy: { source: names[source]!, parent } })
    else if (action !== "untouched") files.push({ path, action })
  }
  return files
}

const encode = (files: ChangedFiles): Uint8Array | Problem => {
  const idOf = (name: Uint8Array): string => name.join()
  const byName = new Map<string, ChangedFile>()
  for (const [index, file] of files.entries()) {
    if (byName.has(idOf(file.path))) return new Problem("the path occurs twice", index)
    byName.set(idOf(file.path), file)
  }
  for (const { copy } of files)
    if (copy && !byName.has(idOf(copy.source)))
      byName.set(idOf(copy.source), { path: copy.source, action: "untouched" })
  const sorted = [...byName.values()].sort((a, b) => compareUint8Arrays(a.path, b.path))
  const indexOf = new Map(sorted.map(({ path }, index) => [idOf(path), index]))

  const namesAt = entryAt(sorted.length)
  const bytes = new Uint8Array(sorted.reduce((size, { path }) => size + path.length, namesAt))
  const view = createView(bytes)
  Header.set(view, 0, { count: sorted.length })
  let nameEnd = 0
  sorted.forEach(({ path, action, copy }, index) => {
    bytes.set(path, namesAt + nameEnd)
    nameEnd += path.length
    const codes = { copy: parents.indexOf(copy?.parent), action: actions.indexOf(action) }
    Entry.set(view, entryAt(index), { codes, nameEnd, source: copy ? indexOf.get(idOf(copy.source))! : 0 })
  })
  return bytes
}

const ChangedFile = Schema.Struct({
  path: Bytes,
  action: Literals(actions),
  copy: optionalKey(Schema.Struct({ source: Bytes, parent: Literals(["p1", "p2"]) }))
})

/** Between a changed-files block and its files. Encoding takes them in any order. */
export const ChangedFiles: Codec<ChangedFiles, Uint8Array> = binaryCodec<ChangedFiles>(
  "ChangedFiles",
  Schema.Array(ChangedFile),
  decode,
  encode
)
