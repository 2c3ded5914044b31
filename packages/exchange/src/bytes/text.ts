import type { Node } from "@revlog/core"
import { hexAt } from "@revlog/core/internal"
import { type ByteString, hexOf, toBytes } from "@revlog/mercurial/internal"

export const fromUtf8 = (text: ByteString): string =>
  new TextDecoder("utf-8", { ignoreBOM: true }).decode(toBytes(text))

export const nodeSize = 20

export const nodeAt = (bytes: Uint8Array, at: number): Node => hexAt(bytes, at, nodeSize) as Node

export const quote = (text: ByteString): string => text.replace(/[^\w./-]/g, (it) => `%${hexOf(it).toUpperCase()}`)

export const unquote = (text: string): ByteString =>
  text.replace(/%([0-9a-f]{2})/gi, (_, digits: string) => String.fromCharCode(parseInt(digits, 16)))

/** Makes the start of untrusted text safe for a message: one line, with no control characters. */
export const printable = (text: ByteString): string =>
  fromUtf8(text.slice(0, 500))
    .trim()
    .replace(/\s+/g, " ")
    .replace(/[\p{Cc}\p{Cf}]/gu, (it) => `\\x${hexOf(it)}`)
