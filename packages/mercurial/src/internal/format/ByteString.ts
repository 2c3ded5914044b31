import { latin1fromString, latin1toString } from "@exodus/bytes/single-byte.js"
import { sameBytes } from "@revlog/core/internal"

/**
 * Mercurial's names are bytes in no particular encoding. Inside this package they are strings with one character for
 * each byte, which can be map keys, and which sort bytewise.
 */
export type ByteString = string

const utf8 = new TextEncoder()
const strictUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })

export const toByteString = (bytes: Uint8Array, start = 0, end = bytes.length): ByteString =>
  latin1toString(bytes.subarray(start, end) as Uint8Array<ArrayBuffer>)

export const toBytes: (text: ByteString) => Uint8Array = latin1fromString

const isPlain = (text: string): boolean => /^[ -~]*$/.test(text)

/** The bytes themselves, or the UTF-8 of a string. */
export const byteStringOf = (input: Uint8Array | string): ByteString =>
  typeof input !== "string" ? toByteString(input) : isPlain(input) ? input : toByteString(utf8.encode(input))

/** `undefined` if the bytes are not UTF-8. */
export const toUnicode = (text: ByteString): string | undefined => {
  if (isPlain(text)) return text
  try {
    return strictUtf8.decode(toBytes(text))
  } catch {
    return undefined
  }
}

export const hexOf = (character: string): string => character.charCodeAt(0).toString(16).padStart(2, "0")

/** For messages: control characters, and bytes that are not UTF-8, become `\xNN`. */
export const printable = (text: ByteString): string => {
  const escape = (character: string): string => `\\x${hexOf(character)}`
  return toUnicode(text)?.replace(/\p{Cc}/gu, escape) ?? text.replace(/[^ -~]/g, escape)
}

export const byteOrder = (a: ByteString, b: ByteString): number => (a < b ? -1 : a > b ? 1 : 0)

export const areSame = (a: Uint8Array | undefined, b: Uint8Array | undefined): boolean =>
  a && b ? a.length === b.length && sameBytes(a, 0, b, 0, a.length) : a === b

/** Copies a substring, which in V8 would otherwise keep the whole string alive. */
export const detached = <A extends ByteString>(text: A): A => ` ${text}`.slice(1) as A
