/** Compresses a short input into a zlib stream of one block, with fixed or dynamic codes, whichever is shorter. */
import { padByte, put, writeFrom, written } from "./bitWriter"
import { INPUT } from "./buffers"
import { ALPHABET_SIZE, assignCodes, BITS, chooseLengths, CODES, USES } from "./huffman"
import { DISTANCE_SHIFT, lengthOf, tokenize, TOKENS } from "./matches"
import {
  adler32,
  DISTANCE_CODES,
  distanceBase,
  distanceBits,
  DYNAMIC_BLOCK,
  END_OF_BLOCK,
  FEW_ZEROS,
  FIRST_LENGTH,
  FIXED_BLOCK,
  FIXED_DISTANCE_BITS,
  FIXED_LITERAL_CODES,
  fixedLiteralBits,
  HEADER_CODES,
  HEADER_ORDER,
  lengthBase,
  lengthBits,
  LITERAL_CODES,
  MANY_ZEROS,
  MAX_CODE_BITS,
  MAX_MATCH,
  METHOD,
  MIN_MATCH,
  REPEAT_LAST,
  repeatBase,
  repeatBits
} from "./zlibFormat"

const MAX_TRIES: i32 = 64
const MAX_HEADER_BITS: i32 = 7
/** The second byte of a stream at the default level. */
const DEFAULT_LEVEL: u32 = 0x9c

const literals: usize = memory.data(ALPHABET_SIZE, 16)
const distances: usize = memory.data(ALPHABET_SIZE, 16)
const headerCodes: usize = memory.data(ALPHABET_SIZE, 16)
const fixedLiterals: usize = memory.data(ALPHABET_SIZE, 16)
const fixedDistances: usize = memory.data(ALPHABET_SIZE, 16)

/** The lengths of a dynamic block's codes as it sends them: pairs of a header code and its extra bits. */
const header: usize = memory.data(2 * (LITERAL_CODES + DISTANCE_CODES), 16)
let headerLength: i32 = 0
let sentLiterals: i32 = 0
let sentDistances: i32 = 0
let sentHeaderCodes: i32 = 0

function bitsOf(alphabet: usize, symbol: i32): i32 {
  return load<u16>(alphabet + 2 * symbol, BITS)
}

function putSymbol(alphabet: usize, symbol: i32): void {
  put(load<u16>(alphabet + 2 * symbol, CODES), bitsOf(alphabet, symbol))
}

function use(alphabet: usize, symbol: i32): void {
  store<u16>(alphabet + 2 * symbol, load<u16>(alphabet + 2 * symbol, USES) + 1, USES)
}

function lengthCode(length: i32): i32 {
  const above = length - MIN_MATCH
  const extra = 29 - clz(above)
  return length === MAX_MATCH ? 28 : above < 8 ? above : 4 * extra + (above >> extra)
}

function distanceCode(distance: i32): i32 {
  const above = distance - 1
  const extra = 30 - clz(above)
  return above < 4 ? above : 2 * extra + (above >> extra)
}

/** Gives the bits that the symbols would take with fixed codes. */
function countUses(tokens: i32): i32 {
  memory.fill(literals + USES, 0, 2 * LITERAL_CODES)
  memory.fill(distances + USES, 0, 2 * DISTANCE_CODES)
  use(literals, END_OF_BLOCK)
  let bits = bitsOf(fixedLiterals, END_OF_BLOCK)
  for (let i = 0; i < tokens; i++) {
    const token = load<i32>(TOKENS + 4 * i)
    const distance = token >> DISTANCE_SHIFT
    const symbol = distance === 0 ? token : FIRST_LENGTH + lengthCode(lengthOf(token))
    use(literals, symbol)
    bits += bitsOf(fixedLiterals, symbol)
    if (distance === 0) continue
    use(distances, distanceCode(distance))
    bits += FIXED_DISTANCE_BITS
  }
  return bits
}

function sentBits(at: i32): i32 {
  return at < sentLiterals ? bitsOf(literals, at) : bitsOf(distances, at - sentLiterals)
}

/** Gives the bits that it takes. */
function planHeader(): i32 {
  for (sentLiterals = LITERAL_CODES; bitsOf(literals, sentLiterals - 1) === 0;) sentLiterals--
  for (sentDistances = DISTANCE_CODES; bitsOf(distances, sentDistances - 1) === 0;) sentDistances--
  const end = sentLiterals + sentDistances
  memory.fill(headerCodes + USES, 0, 2 * HEADER_CODES)
  headerLength = 0
  let total = 5 + 5 + 4
  for (let at = 0, last = -1; at < end;) {
    const bits = sentBits(at)
    const longest = bits === 0 ? 138 : bits === last ? 6 : 1
    let run = 1
    while (run < longest && at + run < end && sentBits(at + run) === bits) run++
    const code = run < 3 ? bits : bits > 0 ? REPEAT_LAST : run < repeatBase(MANY_ZEROS) ? FEW_ZEROS : MANY_ZEROS
    store<u8>(header + 2 * headerLength, code)
    store<u8>(header + 2 * headerLength++, run < 3 ? 0 : run - repeatBase(code), 1)
    use(headerCodes, code)
    total += repeatBits(code)
    at += run < 3 ? 1 : run
    last = bits
  }
  total += chooseLengths(headerCodes, HEADER_CODES, MAX_HEADER_BITS)
  sentHeaderCodes = HEADER_CODES
  while (sentHeaderCodes > 4 && bitsOf(headerCodes, load<u8>(HEADER_ORDER + sentHeaderCodes - 1)) === 0)
    sentHeaderCodes--
  return total + 3 * sentHeaderCodes
}

function putHeader(): void {
  assignCodes(headerCodes, HEADER_CODES)
  assignCodes(literals, sentLiterals)
  assignCodes(distances, sentDistances)
  put(sentLiterals - FIRST_LENGTH, 5)
  put(sentDistances - 1, 5)
  put(sentHeaderCodes - 4, 4)
  for (let i = 0; i < sentHeaderCodes; i++) put(bitsOf(headerCodes, load<u8>(HEADER_ORDER + i)), 3)
  for (let i = 0; i < headerLength; i++) {
    const code = i32(load<u8>(header + 2 * i))
    putSymbol(headerCodes, code)
    put(load<u8>(header + 2 * i, 1), repeatBits(code))
  }
}

function putTokens(tokens: i32, literalCodes: usize, distanceCodes: usize): void {
  for (let i = 0; i < tokens; i++) {
    const token = load<i32>(TOKENS + 4 * i)
    const distance = token >> DISTANCE_SHIFT
    if (distance === 0) {
      putSymbol(literalCodes, token)
      continue
    }
    let code = lengthCode(lengthOf(token))
    putSymbol(literalCodes, FIRST_LENGTH + code)
    put(lengthOf(token) - lengthBase(code), lengthBits(code))
    code = distanceCode(distance)
    putSymbol(distanceCodes, code)
    put(distance - distanceBase(code), distanceBits(code))
  }
  putSymbol(literalCodes, END_OF_BLOCK)
}

function makeFixedCodes(): void {
  for (let symbol = 0; symbol < FIXED_LITERAL_CODES; symbol++) {
    store<u16>(fixedLiterals + 2 * symbol, fixedLiteralBits(symbol), BITS)
    store<u16>(fixedDistances + 2 * symbol, FIXED_DISTANCE_BITS, BITS)
  }
  assignCodes(fixedLiterals, FIXED_LITERAL_CODES)
  assignCodes(fixedDistances, DISTANCE_CODES)
}

makeFixedCodes()

/** Compresses `length` bytes of `INPUT` into `OUTPUT`. Gives the length of that. */
export function deflate(length: i32): i32 {
  const tokens = tokenize(length, MIN_MATCH, MAX_MATCH, MAX_TRIES)
  const fixedBits = countUses(tokens)
  const symbolBits =
    chooseLengths(literals, LITERAL_CODES, MAX_CODE_BITS) + chooseLengths(distances, DISTANCE_CODES, MAX_CODE_BITS)
  const isDynamic = symbolBits + planHeader() < fixedBits

  writeFrom(0)
  put(METHOD | (DEFAULT_LEVEL << 8), 16)
  const isLast: u32 = 1
  put(isLast | ((isDynamic ? DYNAMIC_BLOCK : FIXED_BLOCK) << 1), 3)
  if (isDynamic) putHeader()
  putTokens(tokens, isDynamic ? literals : fixedLiterals, isDynamic ? distances : fixedDistances)
  padByte()
  put(bswap<u32>(adler32(INPUT, length)), 32)
  return written
}
