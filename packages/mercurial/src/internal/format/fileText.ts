import * as Result from "#effect/Result"
import type { Node } from "@revlog/core"
import { concatUint8Arrays } from "uint8array-extras"
import { byteOrder, type ByteString, toBytes, toByteString } from "./ByteString.js"
import { isNode, type Parsed } from "./Parsed.js"

/** The text of a filelog revision: the file's content, and what the metadata header before it says. */
export interface FileText {
  readonly content: Uint8Array
  /** The file revision that this one was copied or renamed from. */
  readonly copy?: { readonly source: Uint8Array; readonly node: Node }
  /** Any other lines of the metadata header, such as `censored`. A key has one character for each of its bytes. */
  readonly metadata: ReadonlyMap<string, Uint8Array>
}

/** The lines of a metadata header. */
export type MetadataHeader = ReadonlyMap<ByteString, ByteString>

const marker = "\x01\n"

export const hasHeader = (text: Uint8Array): boolean => text[0] === 1 && text[1] === 10

export const splitHeader = (
  text: Uint8Array
): Parsed<{ readonly header: MetadataHeader; readonly content: Uint8Array }> => {
  const header = new Map<ByteString, ByteString>()
  if (!hasHeader(text)) return Result.succeed({ header, content: text })
  let end = text.indexOf(1, marker.length)
  while (end >= 0 && text[end + 1] !== 10) end = text.indexOf(1, end + 1)
  if (end < 0) return Result.fail("the file's metadata header is not closed")
  for (const line of toByteString(text, marker.length, end).split("\n")) {
    const colon = line.indexOf(": ")
    if (colon >= 0) header.set(line.slice(0, colon), line.slice(colon + 2))
    // Tombstones were once padded with spaces.
    else if (line.trim() !== "") return Result.fail("a line of the file's metadata header has no key")
  }
  return Result.succeed({ header, content: text.subarray(end + marker.length) })
}

/** `undefined` if the text has no metadata header that can be read. */
export const headerOf = (
  text: Uint8Array
): { readonly header: MetadataHeader; readonly content: Uint8Array } | undefined =>
  hasHeader(text) ? Result.getOrUndefined(splitHeader(text)) : undefined

/** Early releases padded a tombstone with blanks, to the size of the text that it stands for. */
export const isTombstone = (text: Uint8Array): boolean => {
  const parts = headerOf(text)
  return parts?.header.has("censored") === true && parts.content.every((byte) => byte === 32 || byte === 10)
}

export const joinHeader = (header: MetadataHeader, content: Uint8Array): Uint8Array => {
  if (header.size === 0 && !hasHeader(content)) return content
  const lines = [...header].sort(([a], [b]) => byteOrder(a, b)).map(([key, value]) => `${key}: ${value}\n`)
  return concatUint8Arrays([toBytes(marker + lines.join("") + marker), content])
}

/** The copy that a metadata header records. */
export interface CopyRecord {
  readonly source: ByteString
  readonly node: Node
}

export const copyIn = (header: MetadataHeader): Parsed<CopyRecord | undefined> => {
  const [source, node] = [header.get("copy"), header.get("copyrev")]
  if (source === undefined || node === undefined) return Result.succeed(undefined)
  return isNode(node) ? Result.succeed({ source, node }) : Result.fail("the file's copyrev is not a node")
}

export const copyInText = (text: Uint8Array): Parsed<CopyRecord | undefined> =>
  Result.flatMap(splitHeader(text), ({ header }) => copyIn(header))

export const parseFileText = (text: Uint8Array): Parsed<FileText> =>
  Result.flatMap(splitHeader(text), ({ header, content }) =>
    Result.map(copyIn(header), (copy) => {
      const others = [...header].filter(([key]) => !copy || (key !== "copy" && key !== "copyrev"))
      const metadata = new Map(others.map(([key, value]) => [key, toBytes(value)]))
      return { content, metadata, ...(copy && { copy: { source: toBytes(copy.source), node: copy.node } }) }
    })
  )

export const formatFileText = ({ content, copy, metadata }: FileText): Parsed<Uint8Array> => {
  const header = new Map([...metadata].map(([key, value]) => [key, toByteString(value)]))
  if (copy) header.set("copy", toByteString(copy.source)).set("copyrev", copy.node)
  for (const [key, value] of header)
    if (/[\n:\u0100-\uffff]/.test(key) || value.includes("\n") || value.endsWith(marker[0]!))
      return Result.fail(`the metadata header cannot hold the key ${JSON.stringify(key)} or its value`)
  return Result.succeed(joinHeader(header, content))
}
