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

const encode = (text: string): ByteString =>
  text.replace(/([\udc80-\udcff])|[^\udc80-\udcff]+/gu, (part, escaped) =>
    escaped ? String.fromCharCode(part.charCodeAt(0) - 0xdc00) : toByteString(utf8.encode(part))
  )

/** The bytes themselves, or the UTF-8 of a string. It takes back the escapes of `toText`. */
export const byteStringOf = (input: Uint8Array | string): ByteString =>
  typeof input !== "string" ? toByteString(input) : isPlain(input) ? input : encode(input)

/** `undefined` if the bytes are not UTF-8. */
export const toUnicode = (text: ByteString): string | undefined => {
  if (isPlain(text)) return text
  try {
    return strictUtf8.decode(toBytes(text))
  } catch {
    return undefined
  }
}

const multiByte = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g

const escapeBytes = (bytes: ByteString): string =>
  bytes.replace(/./gs, (it) => String.fromCharCode(0xdc00 + it.charCodeAt(0)))

/** Decodes UTF-8 without loss: as in Python, any other byte becomes the lone surrogate U+DC00 plus its value. */
export const toText = (bytes: ByteString): string =>
  toUnicode(bytes) ?? bytes.replace(multiByte, (part) => toUnicode(part) ?? escapeBytes(part))

export const textOf = (bytes: Uint8Array): string => toText(toByteString(bytes))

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

/**
 * Trims as Mercurial does. JavaScript's white space is wider, and a pattern anchored at the end can take quadratic
 * time.
 */
export const trimEnd = (text: ByteString): ByteString => {
  let end = text.length
  while (end > 0 && " \t\n\v\f\r".includes(text[end - 1]!)) end--
  return text.slice(0, end)
}

export const trim = (text: ByteString): ByteString => trimEnd(text).replace(/^[ \t-\r]+/, "")
