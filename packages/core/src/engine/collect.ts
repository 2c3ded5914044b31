import { concat } from "../bytes/bytes.js"
import { TooLarge } from "../bytes/Malformed.js"

/** Gathers what a streaming decoder emits, and stops it once that passes `maxSize`. */
export const collect = (
  maxSize: number,
  decode: (emit: (part: Uint8Array) => void) => void
): Uint8Array | undefined => {
  const parts: Array<Uint8Array> = []
  let size = 0
  try {
    decode((part) => {
      size += part.length
      if (size > maxSize) throw new TooLarge(size)
      parts.push(part)
    })
  } catch (error) {
    if (error instanceof TooLarge) return undefined
    throw error
  }
  return parts.length === 1 ? parts[0] : concat(parts)
}
