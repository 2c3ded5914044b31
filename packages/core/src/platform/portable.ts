import { sha1 } from "@noble/hashes/legacy.js"
import { bytesToHex, createView } from "@noble/hashes/utils.js"
import { compareBytes } from "../kernel/bytes/bytes.js"
import type { Platform } from "./Platform.js"

export { lazyEngines as defaultEngines } from "./engines/lazyEngines.js"
export { openDeflater, openInflater } from "./streams/pako.js"

export const allocate: Platform["allocate"] = (size) => new Uint8Array(size)

export const sameBytes: Platform["sameBytes"] = (a, aStart, b, bStart, length) => {
  const [aView, bView] = [createView(a), createView(b)]
  let done = 0
  for (; done + 4 <= length; done += 4) {
    if (aView.getInt32(aStart + done, true) !== bView.getInt32(bStart + done, true)) return false
  }
  return compareBytes(a, aStart + done, b, bStart + done, length - done) === 0
}

export const hexOf: Platform["hexOf"] = (bytes, start, length) => bytesToHex(bytes.subarray(start, start + length))

export const afterEvents: Platform["afterEvents"] = (resume) => void setTimeout(resume)

export const createSha1: Platform["createSha1"] = () => sha1.create()
