import * as Result from "#effect/Result"
import type { Node } from "@revlog/core"
import { type Binary, byteOrder, concat, toBinary, toBytes } from "./ByteString.js"
import { isNode, type Parsed } from "./Parsed.js"

/** The text of a filelog revision: the file's content, and what the envelope before it says. */
export interface FileText {
  readonly content: Uint8Array
  /** The file revision that this one was copied or renamed from. */
  readonly copy?: { readonly source: Uint8Array; readonly node: Node }
  /** Any other lines of the envelope, such as `censored`. A key has one character for each of its bytes. */
  readonly metadata: ReadonlyMap<string, Uint8Array>
}

/** The lines of an envelope. */
export type Envelope = ReadonlyMap<Binary, Binary>

const marker = "\x01\n"

export const hasEnvelope = (text: Uint8Array): boolean => text[0] === 1 && text[1] === 10

export const splitEnvelope = (
  text: Uint8Array
): Parsed<{ readonly envelope: Envelope; readonly content: Uint8Array }> => {
  const envelope = new Map<Binary, Binary>()
  if (!hasEnvelope(text)) return Result.succeed({ envelope, content: text })
  let end = text.indexOf(1, marker.length)
  while (end >= 0 && text[end + 1] !== 10) end = text.indexOf(1, end + 1)
  if (end < 0) return Result.fail("the file's envelope is not closed")
  for (const line of toBinary(text, marker.length, end).split("\n")) {
    const colon = line.indexOf(": ")
    if (colon >= 0) envelope.set(line.slice(0, colon), line.slice(colon + 2))
    // Tombstones were once padded with spaces.
    else if (line.trim() !== "") return Result.fail("a line of the file's envelope has no key")
  }
  return Result.succeed({ envelope, content: text.subarray(end + marker.length) })
}

/** `undefined` if the text has no envelope that can be read. */
export const envelopeOf = (
  text: Uint8Array
): { readonly envelope: Envelope; readonly content: Uint8Array } | undefined =>
  hasEnvelope(text) ? Result.getOrUndefined(splitEnvelope(text)) : undefined

/** Early releases padded a tombstone with blanks, to the size of the text that it stands for. */
export const isTombstone = (text: Uint8Array): boolean => {
  const parts = envelopeOf(text)
  return parts?.envelope.has("censored") === true && parts.content.every((byte) => byte === 32 || byte === 10)
}

export const joinEnvelope = (envelope: Envelope, content: Uint8Array): Uint8Array => {
  if (envelope.size === 0 && !hasEnvelope(content)) return content
  const lines = [...envelope].sort(([a], [b]) => byteOrder(a, b)).map(([key, value]) => `${key}: ${value}\n`)
  return concat([toBytes(marker + lines.join("") + marker), content])
}

/** The copy that an envelope records. */
export interface CopyRecord {
  readonly source: Binary
  readonly node: Node
}

export const copyIn = (envelope: Envelope): Parsed<CopyRecord | undefined> => {
  const [source, node] = [envelope.get("copy"), envelope.get("copyrev")]
  if (source === undefined || node === undefined) return Result.succeed(undefined)
  return isNode(node) ? Result.succeed({ source, node }) : Result.fail("the file's copyrev is not a node")
}

export const copyInText = (text: Uint8Array): Parsed<CopyRecord | undefined> =>
  Result.flatMap(splitEnvelope(text), ({ envelope }) => copyIn(envelope))

export const parseFileText = (text: Uint8Array): Parsed<FileText> =>
  Result.flatMap(splitEnvelope(text), ({ envelope, content }) =>
    Result.map(copyIn(envelope), (copy) => {
      const others = [...envelope].filter(([key]) => !copy || (key !== "copy" && key !== "copyrev"))
      const metadata = new Map(others.map(([key, value]) => [key, toBytes(value)]))
      return { content, metadata, ...(copy && { copy: { source: toBytes(copy.source), node: copy.node } }) }
    })
  )

export const formatFileText = ({ content, copy, metadata }: FileText): Parsed<Uint8Array> => {
  const envelope = new Map([...metadata].map(([key, value]) => [key, toBinary(value)]))
  if (copy) envelope.set("copy", toBinary(copy.source)).set("copyrev", copy.node)
  for (const [key, value] of envelope)
    if (/[\n:\u0100-\uffff]/.test(key) || value.includes("\n") || value.endsWith(marker[0]!))
      return Result.fail(`the envelope cannot hold the key ${JSON.stringify(key)} or its value`)
  return Result.succeed(joinEnvelope(envelope, content))
}
