/** Expands a zlib stream. It gives up on whatever is unusual, and zlib itself then has the last word. */
import { INPUT, OUTPUT } from "./buffers"
import {
  adler32,
  DISTANCE_CODES,
  distanceBase,
  distanceBits,
  DYNAMIC_BLOCK,
  END_OF_BLOCK,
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
  MAX_CODE_BITS,
  METHOD,
  REPEAT_LAST,
  repeatBase,
  repeatBits,
  reversed,
  STORED_BLOCK
} from "./zlibFormat"

/** Longer codes are rare, and are decoded a bit at a time. */
const LOOKUP_BITS: i32 = 9

/** A table: the mask of its lookup, how many codes have each length, the symbols by code, and the lookup. */
const COUNTS: usize = 4
const SYMBOLS: usize = COUNTS + 2 * (MAX_CODE_BITS + 1)
const LOOKUP: usize = SYMBOLS + 2 * FIXED_LITERAL_CODES
const TABLE_SIZE: i32 = i32(LOOKUP) + (2 << LOOKUP_BITS)

const literalTable: usize = memory.data(TABLE_SIZE, 16)
const distanceTable: usize = memory.data(TABLE_SIZE, 16)
const fixedLiteralTable: usize = memory.data(TABLE_SIZE, 16)
const fixedDistanceTable: usize = memory.data(TABLE_SIZE, 16)
const codeLengths: usize = memory.data(FIXED_LITERAL_CODES + 32, 16)
const nextSlots: usize = memory.data(2 * (MAX_CODE_BITS + 2), 16)

/** In bits of the input. */
let position: i32 = 0
let inputEnd: i32 = 0
/** In bytes of the output. */
let written: i32 = 0
let room: i32 = 0

/** At least 56 bits: enough for a length and a distance. */
function peek(at: i32): u64 {
  return load<u64>(INPUT + (at >> 3)) >> (at & 7)
}

function take(bits: i32): i32 {
  const value = i32(peek(position)) & ((1 << bits) - 1)
  position += bits
  return value
}

/** Gives how much of the space of codes is unused, which is negative if there are too many. */
function buildTable(table: usize, lengths: usize, count: i32): i32 {
  memory.fill(table + COUNTS, 0, SYMBOLS - COUNTS)
  for (let symbol = 0; symbol < count; symbol++) {
    const counter = table + COUNTS + 2 * load<u8>(lengths + symbol)
    if (counter !== table + COUNTS) store<u16>(counter, load<u16>(counter) + 1)
  }
  let unused = 1
  let longest = 1
  for (let bits = 1, slot = 0; bits <= MAX_CODE_BITS; bits++) {
    const codes = i32(load<u16>(table + COUNTS + 2 * bits))
    unused = 2 * unused - codes
    if (unused < 0) return unused
    if (codes > 0) longest = bits
    store<u16>(nextSlots + 2 * bits, slot)
    slot += codes
  }
  for (let symbol = 0; symbol < count; symbol++) {
    const next = nextSlots + 2 * load<u8>(lengths + symbol)
    if (next === nextSlots) continue
    store<u16>(table + SYMBOLS + 2 * load<u16>(next), symbol)
    store<u16>(next, load<u16>(next) + 1)
  }

  const lookupBits = min(longest, LOOKUP_BITS)
  const size = 1 << lookupBits
  store<i32>(table, size - 1)
  memory.fill(table + LOOKUP, 0, 2 * size)
  for (let bits = 1, code = 0, slot = 0; bits <= lookupBits; bits++, code <<= 1) {
    for (let left = i32(load<u16>(table + COUNTS + 2 * bits)); left > 0; left--) {
      const entry = (i32(load<u16>(table + SYMBOLS + 2 * slot++)) << 4) | bits
      for (let at = i32(reversed(code++, bits)); at < size; at += 1 << bits) store<u16>(table + LOOKUP + 2 * at, entry)
    }
  }
  return unused
}

function decodeLong(table: usize, input: u32): i32 {
  for (let bits = 1, code = 0, slot = 0; bits <= MAX_CODE_BITS; bits++, input >>= 1) {
    const codes = i32(load<u16>(table + COUNTS + 2 * bits))
    code = (code << 1) | (input & 1)
    if (code < codes) return (i32(load<u16>(table + SYMBOLS + 2 * (slot + code))) << 4) | bits
    code -= codes
    slot += codes
  }
  return 0
}

/** The next symbol, shifted past four bits that hold the length of its code; 0 if there is no such code. */
function decode(table: usize, input: u32): i32 {
  const entry = i32(load<u16>(table + 2 * (input & load<i32>(table)), LOOKUP))
  return entry !== 0 ? entry : decodeLong(table, input)
}

function buildFixedTables(): void {
  for (let symbol = 0; symbol < FIXED_LITERAL_CODES; symbol++) store<u8>(codeLengths + symbol, fixedLiteralBits(symbol))
  buildTable(fixedLiteralTable, codeLengths, FIXED_LITERAL_CODES)
  memory.fill(codeLengths, u8(FIXED_DISTANCE_BITS), DISTANCE_CODES)
  buildTable(fixedDistanceTable, codeLengths, DISTANCE_CODES)
}

function readDynamicTables(): bool {
  const literals = take(5) + FIRST_LENGTH
  const distances = take(5) + 1
  const headerCodes = take(4) + 4
  if (literals > LITERAL_CODES || distances > DISTANCE_CODES) return false
  for (let i = 0; i < HEADER_CODES; i++)
    store<u8>(codeLengths + load<u8>(HEADER_ORDER + i), i < headerCodes ? take(3) : 0)
  if (buildTable(literalTable, codeLengths, HEADER_CODES) !== 0) return false

  for (let symbol = 0; symbol < literals + distances;) {
    if (position > inputEnd) return false
    const entry = decode(literalTable, u32(peek(position)))
    const code = entry >> 4
    position += entry & 15
    if (code < REPEAT_LAST) {
      store<u8>(codeLengths + symbol++, code)
      continue
    }
    const end = symbol + repeatBase(code) + take(repeatBits(code))
    if (end > literals + distances || (code === REPEAT_LAST && symbol === 0)) return false
    const bits = code === REPEAT_LAST ? load<u8>(codeLengths + symbol - 1) : 0
    while (symbol < end) store<u8>(codeLengths + symbol++, bits)
  }
  return (
    buildTable(literalTable, codeLengths, literals) === 0 &&
    buildTable(distanceTable, codeLengths + literals, distances) === 0
  )
}

function readSymbols(literals: usize, distances: usize): bool {
  // Locals stay in registers.
  const end = inputEnd
  const limit = room
  let at = position
  let size = written
  while (at <= end && size <= limit) {
    let input = peek(at)
    let entry = decode(literals, u32(input))
    const symbol = entry >> 4
    at += entry & 15
    if (symbol < END_OF_BLOCK) {
      store<u8>(OUTPUT + size++, symbol)
      continue
    }
    if (symbol === END_OF_BLOCK) {
      position = at
      written = size
      return true
    }
    if (symbol >= LITERAL_CODES) return false

    input >>= entry & 15
    let extra = lengthBits(symbol - FIRST_LENGTH)
    const length = lengthBase(symbol - FIRST_LENGTH) + (i32(input) & ((1 << extra) - 1))
    input >>= extra
    entry = decode(distances, u32(input))
    at += extra + (entry & 15)
    extra = distanceBits(entry >> 4)
    const distance = distanceBase(entry >> 4) + (i32(input >> (entry & 15)) & ((1 << extra) - 1))
    at += extra
    if (entry === 0 || distance > size) return false

    const to = OUTPUT + size
    if (distance >= 16) for (let i = 0; i < length; i += 16) v128.store(to + i, v128.load(to - distance + i))
    else for (let i = 0; i < length; i++) store<u8>(to + i, load<u8>(to - distance + i))
    size += length
  }
  return false
}

function readStored(): bool {
  position = (position + 7) & ~7
  const length = take(16)
  if ((length ^ take(16)) !== 0xffff || position + 8 * length > inputEnd || written + length > room) return false
  memory.copy(OUTPUT + written, INPUT + (position >> 3), length)
  position += 8 * length
  written += length
  return true
}

function readBlock(kind: u32): bool {
  if (kind === STORED_BLOCK) return readStored()
  if (kind === FIXED_BLOCK) return readSymbols(fixedLiteralTable, fixedDistanceTable)
  return kind === DYNAMIC_BLOCK && readDynamicTables() && readSymbols(literalTable, distanceTable)
}

buildFixedTables()

/** Expands `length` bytes of `INPUT` into at most `maxSize` of `OUTPUT`. Gives their number, or -1. */
export function inflate(length: i32, maxSize: i32): i32 {
  const header = u32(bswap<u16>(load<u16>(INPUT)))
  const wantsDictionary = (header & 0x20) !== 0
  if (header >> 8 !== METHOD || header % 31 !== 0 || wantsDictionary) return -1
  position = 16
  inputEnd = 8 * (length - 4)
  written = 0
  room = maxSize
  for (let isLast = false; !isLast;) {
    isLast = take(1) === 1
    if (position > inputEnd || !readBlock(take(2))) return -1
  }
  const isWhole = ((position + 7) & ~7) === inputEnd
  return isWhole && bswap<u32>(load<u32>(INPUT + length - 4)) === adler32(OUTPUT, written) ? written : -1
}
