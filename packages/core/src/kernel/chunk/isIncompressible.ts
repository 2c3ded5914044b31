import { wordAt } from "../bytes/bytes.js"

const BLOCK = 2 ** 14
/** Only so many bytes apart are counted. It is prime, so that records of any common size show all their bytes. */
const STRIDE = 5
const BLOCKS_IN_A_STEP = 2 ** 9
/** Either of these would let zlib save about a five-hundredth. */
const MAX_SKEW = 0.02
const MAX_REPEATED = 0.002
const TABLE_BITS = 12

/** By how much two of the bytes are likelier to be equal than random ones are. */
const skewOf = (bytes: Uint8Array, counts: Int32Array): number => {
  const counted = Math.ceil(bytes.length / STRIDE)
  let pairs = 0
  counts.fill(0)
  for (let i = 0; i < bytes.length; i += STRIDE) pairs += counts[bytes[i]!]!++
  return (512 * pairs) / (counted * (counted - 1)) - 1
}

/** How often what follows a zero has lately followed one. In noise that looks at one place in 256, wherever it recurs. */
const repeatsIn = (bytes: Uint8Array, seen: Int32Array): number => {
  let repeats = 0
  for (let at = bytes.indexOf(0); at >= 0 && at + 4 < bytes.length; at = bytes.indexOf(0, at + 1)) {
    const word = wordAt(bytes, at + 1)
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - TABLE_BITS)
    if (seen[slot] === word) repeats++
    seen[slot] = word
  }
  return repeats
}

/** Whether zlib would fail to shrink `bytes`: no value is common, and nothing recurs. It takes far less to tell. */
export function* isIncompressible(bytes: Uint8Array): Generator<void, boolean, void> {
  const blocks = Math.floor(bytes.length / BLOCK)
  const [counts, seen] = [new Int32Array(256), new Int32Array(2 ** TABLE_BITS)]
  let [skew, repeats] = [0, 0]
  for (let block = 1; block <= blocks; block++) {
    const part = bytes.subarray((block - 1) * BLOCK, block === blocks ? undefined : block * BLOCK)
    skew += skewOf(part, counts)
    repeats += repeatsIn(part, seen)
    if (skew > MAX_SKEW * blocks || 256 * repeats > MAX_REPEATED * bytes.length) return false
    if (block % BLOCKS_IN_A_STEP === 0) yield
  }
  return blocks > 0
}
