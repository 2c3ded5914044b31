import type { Node } from "@revlog/core"
import { type ByteString, hexOf } from "@revlog/mercurial/internal"
import { Buffer } from "node:buffer"

export const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)

export const fromUtf8 = (text: ByteString): string => Buffer.from(text, "latin1").toString()

export const nodeSize = 20

export const nodeAt = (bytes: Buffer, at: number): Node => bytes.toString("hex", at, at + nodeSize) as Node

export const isNode = (text: string): text is Node => /^[0-9a-f]{40}$/.test(text)

export const quote = (text: ByteString): string => text.replace(/[^\w./-]/g, (it) => `%${hexOf(it).toUpperCase()}`)

export const unquote = (text: string): ByteString =>
  text.replace(/%([0-9a-f]{2})/gi, (_, digits: string) => String.fromCharCode(parseInt(digits, 16)))

/** Makes the start of untrusted text safe for a message: one line, with no control characters. */
export const printable = (text: ByteString): string =>
  fromUtf8(text.slice(0, 500))
    .trim()
    .replace(/\s+/g, " ")
    .replace(/[\p{Cc}\p{Cf}]/gu, (it) => `\\x${hexOf(it)}`)
