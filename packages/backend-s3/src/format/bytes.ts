export const lengthOf = (parts: ReadonlyArray<{ readonly length: number }>): number =>
  parts.reduce((sum, part) => sum + part.length, 0)

/** Always a new array. Not `Buffer.concat`, whose result may share a pool with other data. */
export const concat = (parts: ReadonlyArray<Uint8Array>): Uint8Array => {
  const whole = new Uint8Array(lengthOf(parts))
  let at = 0
  for (const part of parts) {
    whole.set(part, at)
    at += part.length
  }
  return whole
}
