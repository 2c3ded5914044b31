import { sameBytes } from "@revlog/core/internal"

/**
 * Mercurial's names are bytes in no particular encoding. Inside this package they are strings with one character for
 * each byte, which can be map keys, and which sort bytewise.
 */
export type ByteString = string

const utf8 = new TextEncoder()
const strictUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })
const maxArguments = 8192

export const toByteString = (bytes: Uint8Array, start = 0, end = bytes.length): ByteString => {
  if (typeof Buffer === "function")
    return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString("latin1")
  let text = ""
  for (let at = start; at < end; at += maxArguments) {
    const part = bytes.subarray(at, Math.min(end, at + maxArguments))
    text += String.fromCharCode.apply(null, part as unknown as Array<number>)
  }
  return text
}

export const toBytes = (text: ByteString): Uint8Array => {
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return bytes
}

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

export const concat = (parts: ReadonlyArray<Uint8Array>): Uint8Array => {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0))
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0)
  return whole
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

/** A part of a string can keep all of it in memory. This does not. */
export const detached = <A extends ByteString>(text: A): A => ` ${text}`.slice(1) as A
