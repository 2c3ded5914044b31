/** A commit request, validated as far as is possible without the repository, and normalised as Mercurial would. */
import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { InvalidChange } from "../../RepositoryError.js"
import type { FileChange, NewChangeset, Preconditions } from "../api.js"
import {
  type ByteString,
  byteStringOf,
  printable,
  toBytes,
  toByteString,
  toText,
  toUnicode,
  trim,
  trimEnd
} from "../format/ByteString.js"
import type { ManifestLine } from "../format/manifest.js"
import { pathProblem } from "../format/paths.js"
import type { Resolution } from "../merge/mergeFile.js"
import type { PlainError } from "../write/plainWork.js"
import type { SpooledRevlogs } from "../write/SpooledRevlogs.js"

export type FileKind = Exclude<ManifestLine["kind"], "tree">

/** A content that has gone into a spooled filelog, or that turned out to be a parent's. */
export interface SpooledContent {
  /** The parents' file revisions that it was computed from. If those change, it must be computed again. */
  readonly basis: ReadonlyArray<Node>
  readonly node: Node
  /** `undefined` if it is a parent's revision. */
  readonly parents: readonly [Node, Node] | undefined
  readonly read: Effect.Effect<Uint8Array, PlainError>
}

/** A content as the caller gave it. */
export type Source<E> = Uint8Array | Effect.Effect<Uint8Array | null, E | Refusal>

export interface FileEdit<Kind = FileKind, Content = Uint8Array | SpooledContent> {
  readonly content: Content
  readonly kind: Kind
  readonly copiedFrom: ByteString | undefined
}

/** By path. `undefined` removes the file. */
export type FileEdits<Kind = FileKind, Content = FileEdit["content"]> = ReadonlyMap<
  ByteString,
  FileEdit<Kind, Content> | undefined
>

/** A branch or a kind that was not given is `undefined`, and is taken from history. */
export interface Checked<Content> {
  readonly user: Uint8Array
  readonly description: Uint8Array
  readonly time: number
  readonly offset: number
  readonly branch: ByteString | undefined
  /** Without the branch. */
  readonly extras: ReadonlyMap<string, Uint8Array>
  readonly files: FileEdits<FileKind | undefined, Content>
  readonly ifHead: string | null | undefined
  readonly ifFiles: ReadonlyMap<ByteString, string | null>
}

export interface Parent {
  /** The changeset, as the caller's handle resolved it. */
  readonly node: Node
  /** Set if it was named by its branch. It then means the head of that branch when the commit lands. */
  readonly branch: ByteString | undefined
}

/** A request whose changesets are named by node, since numbers and names can come to mean other changesets. */
export interface CommitRequest<Content = FileEdit["content"]> extends Checked<Content> {
  readonly parents: ReadonlyArray<Parent> | undefined
  readonly basedOn: Node | undefined
  /** What the caller's `resolve` has answered so far, by `resolutionKey`. Absent if there is no `resolve`. */
  readonly resolutions?: Map<string, Resolution> | undefined
  /** The common ancestors of the parents that a merge was worked out from. It is refused if they have changed. */
  readonly mergeBases?: ReadonlyArray<Node> | undefined
  /** Where its spooled contents are. */
  readonly spooled?: SpooledRevlogs
}

export class Refusal {
  constructor(
    readonly field: InvalidChange["field"],
    readonly detail: string
  ) {}
}

const refusing = <A>(check: () => A): Result.Result<A, Refusal> => {
  try {
    return Result.succeed(check())
  } catch (thrown) {
    if (thrown instanceof Refusal) return Result.fail(thrown)
    throw thrown
  }
}

export const bytesIn = ({ content }: Pick<FileEdit, "content">): Effect.Effect<Uint8Array, PlainError> =>
  content instanceof Uint8Array ? Effect.succeed(content) : content.read

const utf8 = new TextEncoder()

/** Encodes a string, and refuses a lone surrogate, which an encoder would silently replace with U+FFFD. */
const bytesOf = (field: Refusal["field"], what: string, value: unknown): Uint8Array => {
  if (value instanceof Uint8Array) return value
  if (typeof value !== "string") throw new Refusal(field, `${what} must be a string or a Uint8Array`)
  if (/\p{Cs}/u.test(value)) throw new Refusal(field, `${what} holds half of a surrogate pair`)
  return utf8.encode(value)
}

const textOf = (field: Refusal["field"], value: unknown): ByteString => {
  const text = toByteString(bytesOf(field, `the ${field}`, value))
  if (toUnicode(text) === undefined) throw new Refusal(field, `the ${field} is not UTF-8`)
  return text
}

const userOf = (given: unknown): Uint8Array => {
  const user = trim(textOf("user", given))
  if (user === "") throw new Refusal("user", "the user is empty")
  if (user.includes("\n")) throw new Refusal("user", "the user holds a line break")
  return toBytes(user)
}

const descriptionOf = (given: unknown): Uint8Array => {
  const lines = textOf("description", given).split(/\r\n?|\n/)
  return toBytes(trimEnd(lines.map((line) => trimEnd(line)).join("\n")).replace(/^\n+/, ""))
}

const dateOf = (seconds: number, offset: number): Pick<CommitRequest, "time" | "offset"> => {
  const time = Math.trunc(seconds) + 0
  if (typeof seconds !== "number" || !(time >= -(2 ** 31) && time < 2 ** 31))
    throw new Refusal("date", `the time ${seconds} is not a number of seconds since 1970 that fits in 32 bits`)
  if (!Number.isInteger(offset) || offset < -50400 || offset > 43200)
    throw new Refusal("date", `the offset ${offset} is not a whole number of seconds from -50400 to 43200`)
  return { time, offset }
}

const extrasOf = ({
  branch: named,
  extras: given = {}
}: NewChangeset<unknown>): Pick<CommitRequest, "branch" | "extras"> => {
  const extras = new Map<string, Uint8Array>()
  for (const [key, value] of given instanceof Map ? given : Object.entries(given)) {
    if (typeof key !== "string" || !/^[^:\u0100-\uffff]+$/.test(key))
      throw new Refusal("extras", "the key of an extra is empty, or holds a colon or a character that is no byte")
    extras.set(key, bytesOf("extras", "an extra", value).slice())
  }
  const [branch, other = branch] = [named, extras.get("branch")].flatMap((name) =>
    name === undefined ? [] : [textOf("branch", name)]
  )
  if (branch !== other) throw new Refusal("branch", "the extras name another branch")
  extras.delete("branch")
  return { branch, extras }
}

/** A path may have the escapes that a listing gives for bytes that are not UTF-8. */
const pathOf = (given: unknown): ByteString =>
  typeof given === "string" && toText(byteStringOf(given)) === given
    ? byteStringOf(given)
    : byteStringOf(bytesOf("path", "a path", given))

const contentOf = (path: ByteString, given: unknown): Uint8Array =>
  bytesOf("files", `the content of "${printable(path)}"`, given)

/** For a content that an effect has given, where `null` removes the file. */
export const checkContent = (path: ByteString, given: unknown): Result.Result<Uint8Array | null, Refusal> =>
  refusing(() => (given === null ? null : contentOf(path, given)))

/** Validates one change. A path that could not be added today may still be removed, or copied from. */
const editOf = <E>(path: ByteString, file: FileChange<E>): FileEdit<FileKind | undefined, Source<E>> | undefined => {
  const refuse = (problem: string): Refusal => new Refusal("files", `the file "${printable(path)}" ${problem}`)
  if (file.remove) {
    for (const [field, value] of Object.entries(file))
      if (["content", "kind", "copiedFrom"].includes(field) && value !== undefined)
        throw refuse(`has ${field}, and is to be removed`)
    return undefined
  }
  const problem = pathProblem(path)
  if (problem !== undefined) throw new Refusal("path", problem)
  const { kind } = file
  const copiedFrom = file.copiedFrom === undefined ? undefined : pathOf(file.copiedFrom)
  if (copiedFrom === path) throw refuse("is copied from itself")
  if (![undefined, "file", "executable", "symlink"].includes(kind))
    throw refuse("has a kind other than file, executable or symlink")
  const given = file.content
  const content = Effect.isEffect(given)
    ? Effect.flatMap(given as Effect.Effect<unknown, E>, (it) => fromResult(checkContent(path, it)))
    : contentOf(path, given)
  return { content, kind, copiedFrom }
}

const filesOf = <E>(given: ReadonlyArray<FileChange<E>>): Checked<Source<E>>["files"] => {
  if (!Array.isArray(given)) throw new Refusal("files", "files must be an array")
  const files = new Map<ByteString, FileEdit<FileKind | undefined, Source<E>> | undefined>()
  for (const file of given as ReadonlyArray<FileChange<E>>) {
    const path = pathOf(file.path)
    if (files.has(path)) throw new Refusal("files", `the path "${printable(path)}" is given twice`)
    files.set(path, editOf(path, file))
  }
  return files
}

const expectedFilesOf = ({ ifFiles = {} }: Preconditions): CommitRequest["ifFiles"] =>
  new Map(
    Array.from(ifFiles instanceof Map ? ifFiles : Object.entries(ifFiles), ([path, node]) => {
      // To pass over `undefined` would turn a mistake into a write without its precondition.
      if (node !== null && typeof node !== "string")
        throw new Refusal("files", "each value of ifFiles must be a node or null")
      return [pathOf(path), node]
    })
  )

export const checkChangeset = <E>(
  changeset: NewChangeset<E> & Preconditions,
  now: number
): Result.Result<Checked<Source<E>>, Refusal> =>
  refusing(() => {
    if ((changeset.parents?.length ?? 0) > 2) throw new Refusal("parents", "a changeset has two parents at most")
    return {
      user: userOf(changeset.user),
      description: descriptionOf(changeset.description),
      ...dateOf(changeset.time ?? now, changeset.offset ?? 0),
      ...extrasOf(changeset),
      files: filesOf(changeset.files),
      ifHead: changeset.ifHead,
      ifFiles: expectedFilesOf(changeset)
    }
  })
