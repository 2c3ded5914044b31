export const noBytes: Uint8Array = new Uint8Array(0)

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

/** The four bytes from `at`, as `getInt32` reads them. */
export const wordAt = (bytes: Uint8Array, at: number): number =>
  (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!

/** Making a subarray costs about as much as moving this many bytes one by one. */
const SHORT_COPY = 16

/** Into fresh memory, this takes a few milliseconds. */
export const COPIED_AT_ONCE = 2 ** 22

export const copyBytes = (from: Uint8Array, start: number, length: number, to: Uint8Array, at: number): void => {
  if (length > SHORT_COPY) to.set(from.subarray(start, start + length), at)
  else for (let i = 0; i < length; i++) to[at + i] = from[start + i]!
}

export const concat = (parts: ReadonlyArray<Uint8Array>): Uint8Array => {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let at = 0
  for (const part of parts) {
    whole.set(part, at)
    at += part.length
  }
  return whole
}

/** Orders two short runs of bytes. */
export const compareBytes = (a: Uint8Array, aStart: number, b: Uint8Array, bStart: number, length: number): number => {
  for (let i = 0; i < length; i++) {
    const difference = a[aStart + i]! - b[bStart + i]!
    if (difference !== 0) return difference
  }
  return 0
}

const HEX_DIGITS = Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0))

export const toHex = (bytes: Uint8Array): string => {
  const codes = new Array<number>(2 * bytes.length)
  for (let i = 0, at = 0; i < bytes.length; i++) {
    codes[at++] = HEX_DIGITS[bytes[i]! >> 4]!
    codes[at++] = HEX_DIGITS[bytes[i]! & 15]!
  }
  return String.fromCharCode(...codes)
}

/** An odd last digit becomes the high half of a byte. */
export const fromHex = (hex: string): Uint8Array => {
  const bytes = new Uint8Array(Math.ceil(hex.length / 2))
  for (let i = 0; i < hex.length; i++) {
    const code = hex.charCodeAt(i)
    const digit = (code & 15) + (code > 0x39 ? 9 : 0)
    bytes[i >> 1]! |= i % 2 === 0 ? digit << 4 : digit
  }
  return bytes
}

export const hexNumber = (value: number, digits: number): string => `0x${value.toString(16).padStart(digits, "0")}`

export const randomHex = (digits: number): string => toHex(crypto.getRandomValues(new Uint8Array(digits / 2)))
