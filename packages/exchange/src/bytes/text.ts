import type { Node } from "@revlog/core"
import { Buffer } from "node:buffer"

/** Mercurial's names are bytes in no particular encoding. Here they are strings with one character for each byte. */
export type Binary = string

export const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)

export const toBinary = (bytes: Uint8Array): Binary => bufferOf(bytes).toString("latin1")

export const toBytes = (text: Binary): Uint8Array => Buffer.from(text, "latin1")

export const utf8Of = (text: string): Binary => Buffer.from(text).toString("latin1")

export const fromUtf8 = (text: Binary): string => Buffer.from(text, "latin1").toString()

export const nodeSize = 20

export const nodeAt = (bytes: Buffer, at: number): Node => bytes.toString("hex", at, at + nodeSize) as Node

export const isNode = (text: string): text is Node => /^[0-9a-f]{40}$/.test(text)

const hexOf = (character: string): string => character.charCodeAt(0).toString(16).padStart(2, "0")

export const quote = (text: Binary): string => text.replace(/[^\w./-]/g, (it) => `%${hexOf(it).toUpperCase()}`)

export const unquote = (text: string): Binary =>
  text.replace(/%([0-9a-f]{2})/gi, (_, digits: string) => String.fromCharCode(parseInt(digits, 16)))

/** For messages: the start of what someone else has written, on one line and with no controls. */
export const printable = (text: Binary): string =>
  fromUtf8(text.slice(0, 500))
    .trim()
    .replace(/\s+/g, " ")
    .replace(/[\p{Cc}\p{Cf}]/gu, (it) => `\\x${hexOf(it)}`)
