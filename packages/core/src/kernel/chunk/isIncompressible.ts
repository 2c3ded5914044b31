import { wordAt } from "../bytes/bytes.js"

const BLOCK = 2 ** 14
/** The sampling interval. It is prime, so that records of any common size show all their bytes. */
const STRIDE = 5
const BLOCKS_IN_A_STEP = 2 ** 9
/** At either threshold, zlib would save about 0.2%. */
const MAX_SKEW = 0.02
const MAX_REPEATED = 0.002
const TABLE_BITS = 12

/** Measures how much likelier two of the bytes are to be equal than random ones are. */
const skewOf = (bytes: Uint8Array, counts: Int32Array): number => {
  const counted = Math.ceil(bytes.length / STRIDE)
  let pairs = 0
  counts.fill(0)
  for (let i = 0; i < bytes.length; i += STRIDE) pairs += counts[bytes[i]!]!++
  return (512 * pairs) / (counted * (counted - 1)) - 1
}

/**
 * Counts repeats of the four bytes after each zero. In random data that samples one position in 256, and finds a repeat
 * at any distance.
 */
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

/**
 * Predicts that zlib cannot shrink `bytes`, because no byte value is common and nothing repeats. That is far faster
 * than trying.
 */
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
