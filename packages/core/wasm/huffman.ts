/** Makes the codes of an alphabet, which is three arrays of `u16` by symbol: its uses, its code's length, its code. */
import { FIXED_LITERAL_CODES, MAX_CODE_BITS, reversed } from "./zlibFormat"

export const USES: usize = 0
export const BITS: usize = 2 * FIXED_LITERAL_CODES
export const CODES: usize = 2 * BITS
export const ALPHABET_SIZE: i32 = 3 * i32(BITS)

const SYMBOL_BITS: i32 = 9

/** The symbols in use, each under its number of uses. */
const leaves: usize = memory.data(4 * FIXED_LITERAL_CODES, 16)
/** For the leaves and then the inner nodes: first their weights, then their parents, then their depths. */
const nodes: usize = memory.data(8 * FIXED_LITERAL_CODES, 16)
const nextCodes: usize = memory.data(2 * (MAX_CODE_BITS + 1), 16)

function sortLeaves(count: i32): void {
  for (let gap = 40; gap > 0; gap /= 3) {
    for (let i = gap; i < count; i++) {
      const leaf = load<i32>(leaves + 4 * i)
      let at = i
      for (; at >= gap && load<i32>(leaves + 4 * (at - gap)) > leaf; at -= gap)
        store<i32>(leaves + 4 * at, load<i32>(leaves + 4 * (at - gap)))
      store<i32>(leaves + 4 * at, leaf)
    }
  }
}

/** Leaves the depth of each leaf in `nodes`. More `flattening` makes the weights more alike, and the tree lower. */
function growTree(count: i32, flattening: i32): void {
  for (let i = 0; i < count; i++)
    store<i32>(nodes + 4 * i, max(load<i32>(leaves + 4 * i) >> (SYMBOL_BITS + flattening), 1))
  const root = 2 * count - 2
  // Leaves and inner nodes both come in the order of their weights.
  for (let parent = count, leaf = 0, inner = count; parent <= root; parent++) {
    let weight = 0
    for (let side = 0; side < 2; side++) {
      const takesLeaf =
        leaf < count && (inner === parent || load<i32>(nodes + 4 * leaf) <= load<i32>(nodes + 4 * inner))
      const child = nodes + 4 * (takesLeaf ? leaf++ : inner++)
      weight += load<i32>(child)
      store<i32>(child, parent)
    }
    store<i32>(nodes + 4 * parent, weight)
  }
  store<i32>(nodes + 4 * root, 0)
  for (let i = root - 1; i >= 0; i--) store<i32>(nodes + 4 * i, load<i32>(nodes + 4 * load<i32>(nodes + 4 * i)) + 1)
}

/** Sets the lengths from the uses. Gives the bits that all uses take. */
export function chooseLengths(alphabet: usize, size: i32, maxBits: i32): i32 {
  let count = 0
  for (let symbol = 0; symbol < size; symbol++) {
    const uses = i32(load<u16>(alphabet + 2 * symbol, USES))
    if (uses > 0) store<i32>(leaves + 4 * count++, (uses << SYMBOL_BITS) | symbol)
  }
  // A code needs two symbols to be complete.
  for (let symbol = 0; count < 2; symbol++) {
    if (load<u16>(alphabet + 2 * symbol, USES) === 0) store<i32>(leaves + 4 * count++, symbol)
  }
  sortLeaves(count)
  let flattening = 0
  do growTree(count, flattening++)
  while (load<i32>(nodes) > maxBits)

  memory.fill(alphabet + BITS, 0, 2 * size)
  let total = 0
  for (let i = 0; i < count; i++) {
    const leaf = load<i32>(leaves + 4 * i)
    const bits = load<i32>(nodes + 4 * i)
    store<u16>(alphabet + 2 * (leaf & ((1 << SYMBOL_BITS) - 1)), bits, BITS)
    total += bits * (leaf >> SYMBOL_BITS)
  }
  return total
}

/** Sets the codes from the lengths. */
export function assignCodes(alphabet: usize, size: i32): void {
  memory.fill(nextCodes, 0, 2 * (MAX_CODE_BITS + 1))
  for (let symbol = 0; symbol < size; symbol++) {
    const counter = nextCodes + 2 * load<u16>(alphabet + 2 * symbol, BITS)
    if (counter !== nextCodes) store<u16>(counter, load<u16>(counter) + 1)
  }
  for (let bits = 1, code = 0; bits <= MAX_CODE_BITS; bits++) {
    const codes = i32(load<u16>(nextCodes + 2 * bits))
    store<u16>(nextCodes + 2 * bits, code)
    code = (code + codes) << 1
  }
  for (let symbol = 0; symbol < size; symbol++) {
    const bits = i32(load<u16>(alphabet + 2 * symbol, BITS))
    if (bits === 0) continue
    const code = load<u16>(nextCodes + 2 * bits)
    store<u16>(nextCodes + 2 * bits, code + 1)
    store<u16>(alphabet + 2 * symbol, reversed(code, bits), CODES)
  }
}
