import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import { byteOrder, type ByteString, toBytes, toByteString } from "./ByteString.js"
import { isNode, type Parsed } from "./Parsed.js"

/** The text of a changelog revision. The user and the description are UTF-8 in all but the oldest repositories. */
export interface Changeset {
  readonly manifest: Node
  readonly user: Uint8Array
  /** Seconds since 1970. */
  readonly time: number
  /** Seconds west of UTC: -3600 is UTC+1. */
  readonly offset: number
  /** Such as `branch`, which is absent for the default one. A key has one character for each of its bytes. */
  readonly extras: ReadonlyMap<string, Uint8Array>
  /** The paths that the changeset says it changed. */
  readonly files: ReadonlyArray<Uint8Array>
  readonly description: Uint8Array
}

/** A changeset cut into its lines. */
export interface ChangesetLines {
  readonly manifest: Node
  readonly user: ByteString
  readonly date: ByteString
  readonly files: ReadonlyArray<ByteString>
  readonly descriptionStart: number
}

const newline = 10

export const splitChangeset = (text: Uint8Array): Parsed<ChangesetLines> => {
  // Mercurial reads an empty text as the null changeset.
  if (text.length === 0)
    return Result.succeed({ manifest: nullNode, user: "", date: "0 0", files: [], descriptionStart: 0 })
  let end = -1
  // The user may be empty, so only an empty line after the third ends the head.
  for (let line = 0; line < 3 || text[end + 1] !== newline; line++) {
    end = text.indexOf(newline, end + 1)
    if (end < 0) return Result.fail("the changeset has no empty line before its description")
  }
  const lines = toByteString(text, 0, end).split("\n")
  const manifest = lines[0]!
  if (!isNode(manifest)) return Result.fail("the changeset does not start with a manifest node")
  return Result.succeed({
    manifest,
    user: lines[1]!,
    date: lines[2]!,
    files: lines.slice(3),
    descriptionStart: end + 2
  })
}

const escapes: Readonly<Record<string, string>> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\0": "\\0" }
// Early versions also escaped tabs, quotes and bytes outside ASCII.
const unescapes: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "0": "\0" }

const unescape = (text: ByteString): ByteString =>
  text.replace(/\\(x[0-9a-f]{2}|[\\nrt0'])/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (unescapes[code] ?? code)
  )

export const parseChangeset = (text: Uint8Array): Parsed<Changeset> =>
  Result.flatMap(splitChangeset(text), ({ manifest, user, date, files, descriptionStart }) => {
    const [seconds = "", zone = "", ...rest] = date.split(" ")
    if (seconds === "" || !Number.isFinite(Number(seconds))) return Result.fail("the changeset's time is not a number")
    const extras = new Map<string, Uint8Array>()
    for (const extra of rest.join(" ").split("\0").map(unescape)) {
      if (extra === "") continue
      const colon = extra.indexOf(":")
      if (colon < 0) return Result.fail("one of the changeset's extras has no colon")
      extras.set(extra.slice(0, colon), toBytes(extra.slice(colon + 1)))
    }
    return Result.succeed({
      manifest,
      user: toBytes(user),
      time: Number(seconds),
      // Some converters wrote an invalid offset, which Mercurial reads as UTC.
      offset: /^[-+]?\d{1,9}$/.test(zone) ? Number(zone) : 0,
      extras,
      files: files.map(toBytes),
      description: new Uint8Array(text.subarray(descriptionStart))
    })
  })

/** `splitChangeset`, for a text that `parseChangeset` can read too. That is needed only if the date is not plain. */
export const splitValidChangeset = (text: Uint8Array): Parsed<ChangesetLines> =>
  Result.flatMap(splitChangeset(text), (lines) =>
    /^\d+ -?\d+$/.test(lines.date) ? Result.succeed(lines) : Result.map(parseChangeset(text), () => lines)
  )

export const formatChangeset = ({
  manifest,
  user,
  time,
  offset,
  extras,
  files,
  description
}: Changeset): Parsed<Uint8Array> => {
  if (user.includes(newline)) return Result.fail("the user holds a line break")
  if (files.some((path) => path.length === 0 || path.includes(newline)))
    return Result.fail("a path is empty or holds a line break")
  if ([...extras.keys()].some((key) => /[:\u0100-\uffff]/.test(key)))
    return Result.fail("the key of an extra holds a colon, or a character that is no byte")
  const pairs = [...extras]
    .sort(([a], [b]) => byteOrder(a, b))
    .map(([key, value]) => `${key}:${toByteString(value)}`.replace(/[\\\n\r\0]/g, (character) => escapes[character]!))
  const date = `${time} ${offset}${pairs.length > 0 ? ` ${pairs.join("\0")}` : ""}`
  const paths = files.map((path) => toByteString(path)).sort()
  return Result.succeed(
    toBytes([manifest, toByteString(user), date, ...paths, "", toByteString(description)].join("\n"))
  )
}
