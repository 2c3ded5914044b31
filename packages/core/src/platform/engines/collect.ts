import { concatUint8Arrays } from "uint8array-extras"
import { TooLarge } from "../../kernel/bytes/Malformed.js"

type Decode = (emit: (part: Uint8Array) => void) => void

/** The length of what a streaming decoder emits; `undefined` once that passes `maxSize`, which stops it. */
export const measure = (maxSize: number, decode: Decode, keep?: (part: Uint8Array) => void): number | undefined => {
  let size = 0
  try {
    decode((part) => {
      size += part.length
      if (size > maxSize) throw new TooLarge(size)
      keep?.(part)
    })
  } catch (error) {
    if (error instanceof TooLarge) return undefined
    throw error
  }
  return size
}

/** Like `measure`, but gathers the bytes. */
export const collect = (maxSize: number, decode: Decode): Uint8Array | undefined => {
  const parts: Array<Uint8Array> = []
  if (measure(maxSize, decode, (part) => parts.push(part)) === undefined) return undefined
  return parts.length === 1 ? parts[0] : concatUint8Arrays(parts)
}
