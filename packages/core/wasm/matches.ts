/** Turns the input into tokens: a literal byte, or a length under a distance. */
import { INPUT } from "./buffers"
import { MIN_MATCH } from "./zlibFormat"

/** All of it fits in one window, and in one block. */
export const MAX_TOKENIZED: i32 = 1 << 13

export const TOKENS: usize = memory.data(4 * MAX_TOKENIZED, 16)
export const DISTANCE_SHIFT: i32 = 16

const MAX_HASH_BITS: i32 = 13
/** After a match this long, a better one at the next byte is not worth looking for. */
const GOOD_MATCH: i32 = 32
/** From further away, the shortest match costs more than its bytes do. */
const NEAR: i32 = 64

/** Positions plus one: the latest with each hash, and for each the one before it. */
const latest: usize = memory.data(2 << MAX_HASH_BITS, 16)
const earlier: usize = memory.data(2 * MAX_TOKENIZED, 16)

let hashShift: i32 = 0
/** Leaves a word only the bytes that the shortest match has. */
let wordShift: i32 = 0
let maxLength: i32 = 0
let maxTries: i32 = 0

/** Gives the previous position with the same hash, plus one. */
function insert(at: i32): i32 {
  const slot = latest + 2 * (((load<u32>(INPUT + at) << wordShift) * 0x9e3779b1) >> hashShift)
  const previous = i32(load<u16>(slot))
  store<u16>(earlier + 2 * at, previous)
  store<u16>(slot, at + 1)
  return previous
}

function equalBytes(a: usize, b: usize, limit: i32): i32 {
  for (let length = 0; length < limit; length += 16) {
    const unequal = i8x16.bitmask(i8x16.ne(v128.load(a + length), v128.load(b + length)))
    if (unequal !== 0) return min(length + ctz(unequal), limit)
  }
  return limit
}

/** The token of the best match at `at` that is longer than `beaten`, or 0. */
function findMatch(at: i32, end: i32, beaten: i32): i32 {
  const limit = min(end - at, maxLength)
  const here = INPUT + at
  let token = 0
  for (let from = insert(at), tries = maxTries; from > 0 && tries > 0 && beaten < limit; tries--) {
    const there = INPUT + from - 1
    from = load<u16>(earlier + 2 * (from - 1))
    if (load<u16>(there + beaten - 1) !== load<u16>(here + beaten - 1)) continue
    const length = equalBytes(there, here, limit)
    const distance = i32(here - there)
    if (length <= beaten || (length === MIN_MATCH && distance > NEAR)) continue
    beaten = length
    token = (distance << DISTANCE_SHIFT) | length
  }
  return token
}

export function lengthOf(token: i32): i32 {
  return token & ((1 << DISTANCE_SHIFT) - 1)
}

/** Gives the number of tokens. For each match, so many earlier places are tried. */
export function tokenize(end: i32, shortest: i32, longest: i32, tries: i32): i32 {
  wordShift = 8 * max(4 - shortest, 0)
  maxLength = longest
  maxTries = tries
  const hashBits = min(33 - clz(end), MAX_HASH_BITS)
  hashShift = 32 - hashBits
  memory.fill(latest, 0, 2 << hashBits)
  let count = 0
  for (let at = 0; at < end;) {
    let token = findMatch(at, end, shortest - 1)
    let inserted = at + 1
    while (token !== 0 && lengthOf(token) < GOOD_MATCH) {
      const next = findMatch(inserted++, end, lengthOf(token))
      if (next === 0) break
      store<i32>(TOKENS + 4 * count++, load<u8>(INPUT + at++))
      token = next
    }
    store<i32>(TOKENS + 4 * count++, token === 0 ? load<u8>(INPUT + at) : token)
    at += token === 0 ? 1 : lengthOf(token)
    while (inserted < at) insert(inserted++)
  }
  return count
}
