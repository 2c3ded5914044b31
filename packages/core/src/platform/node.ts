import { Buffer } from "node:buffer"
import { createHash } from "node:crypto"
import type { Platform } from "./Platform.js"

export { nodeEngines as defaultEngines } from "./engines/nodeEngines.js"
export { openDeflater, openInflater } from "./streams/nodeZlib.js"

/** Below this, clearing the memory costs less than going through a Buffer. */
const UNCLEARED_SIZE = 4096

export const allocate: Platform["allocate"] = (size) =>
  size < UNCLEARED_SIZE ? new Uint8Array(size) : new Uint8Array(Buffer.allocUnsafeSlow(size).buffer, 0, size)

/** Buffer's methods take any `Uint8Array`, and this one needs no subarrays. */
export const sameBytes: Platform["sameBytes"] = (a, aStart, b, bStart, length) =>
  Buffer.prototype.compare.call(a, b, bStart, bStart + length, aStart, aStart + length) === 0

const hexScratch = Buffer.allocUnsafeSlow(64)

export const hexOf: Platform["hexOf"] = (bytes, start, length) => {
  for (let i = 0; i < length; i++) hexScratch[i] = bytes[start + i]!
  return hexScratch.toString("hex", 0, length)
}

export const afterEvents: Platform["afterEvents"] = (resume) => void setImmediate(resume)

export const createSha1: Platform["createSha1"] = () => createHash("sha1")
