/** Compresses a short input into a zstd frame of one block. */
import { padByte, put, writeFrom, written } from "./bitWriter"
import { OUTPUT } from "./buffers"
import {
  baseAt,
  bitsAt,
  buildTable,
  logOf,
  MAX_SYMBOLS,
  ownTable,
  predefinedTable,
  setShare,
  shareOf,
  stateBefore
} from "./fse"
import { ALPHABET_SIZE, BITS, chooseLengths, CODES, USES } from "./huffman"
import { DISTANCE_SHIFT, lengthOf, MAX_TOKENIZED, tokenize, TOKENS } from "./matches"
import {
  baseOf,
  BLOCK_HEADER,
  CODED_LITERALS,
  codesOf,
  DESCRIBED_TABLE,
  distanceOf,
  extraBitsOf,
  forgetDistances,
  highestBit,
  JUMP_TABLE,
  LAST_COMPRESSED_BLOCK,
  MAGIC,
  MATCH,
  MAX_LITERAL_BITS,
  maxLogOf,
  MIN_TABLE_LOG,
  OFFSET,
  ONE_SEGMENT,
  PLAIN_WEIGHTS,
  RAW_LITERALS,
  RECENT_DISTANCES,
  RUN,
  useOffset
} from "./zstdFormat"

const MAX_TRIES: i32 = 8
/** A shorter match costs more than its bytes do. */
const SHORTEST_MATCH: i32 = 5
/** Fewer literals or sequences do not pay for the description of their codes. */
const MIN_CODED_LITERALS: i32 = 64
const MIN_DESCRIBED_SEQUENCES: i32 = 48

const literals: usize = memory.data(MAX_TOKENIZED, 16)
let literalCount: i32 = 0
const alphabet: usize = memory.data(ALPHABET_SIZE, 16)
const nextCodes: usize = memory.data(4 * (MAX_LITERAL_BITS + 1), 16)

/** For each of a sequence's three kinds of code: the value, and its code, in 16 bits each. */
const SEQUENCE: i32 = 12
const sequences: usize = memory.data(SEQUENCE * (MAX_TOKENIZED / SHORTEST_MATCH + 1), 16)
let sequenceCount: i32 = 0

const uses: usize = memory.data(4 * MAX_SYMBOLS, 16)

function fieldOf(sequence: i32, kind: i32): usize {
  return sequences + SEQUENCE * sequence + 4 * kind
}

function codeAt(sequence: i32, kind: i32): i32 {
  return load<u16>(fieldOf(sequence, kind), 2)
}

function setField(kind: i32, value: i32): void {
  let code = kind === OFFSET ? highestBit(value) : min(value - baseOf(kind, 0), 16)
  while (baseOf(kind, code + 1) <= value) code++
  store<i32>(fieldOf(sequenceCount, kind), value | (code << 16))
}

function gatherSequences(tokens: i32): void {
  literalCount = sequenceCount = 0
  forgetDistances()
  for (let i = 0, run = 0; i < tokens; i++) {
    const token = load<i32>(TOKENS + 4 * i)
    const distance = token >> DISTANCE_SHIFT
    if (distance === 0) {
      store<u8>(literals + literalCount++, token)
      run++
      continue
    }
    let offset = 1
    while (offset <= RECENT_DISTANCES && distanceOf(offset, run) !== distance) offset++
    if (offset > RECENT_DISTANCES) offset = distance + RECENT_DISTANCES
    useOffset(offset, run)
    setField(RUN, run)
    setField(OFFSET, offset)
    setField(MATCH, lengthOf(token))
    sequenceCount++
    run = 0
  }
}

function use(symbol: i32): void {
  store<i32>(uses + 4 * symbol, load<i32>(uses + 4 * symbol) + 1)
}

/** Shares the states out by `uses`, which add up to `total`. False if they all go to one symbol. */
function fillTable(table: usize, symbols: i32, total: i32, log: i32): bool {
  let left = 1 << log
  for (let symbol = 0; symbol < symbols; symbol++) {
    const count = load<i32>(uses + 4 * symbol)
    if (count === total) return false
    setShare(table, symbol, max(((count << log) + (total >> 1)) / total, min(count, 1)))
    left -= shareOf(table, symbol)
  }
  while (left !== 0) {
    let largest = 0
    for (let symbol = 1; symbol < symbols; symbol++)
      if (shareOf(table, symbol) > shareOf(table, largest)) largest = symbol
    const change = max(left, -1)
    setShare(table, largest, shareOf(table, largest) + change)
    left -= change
  }
  buildTable(table, symbols, log)
  return true
}

function putTable(table: usize): void {
  put(logOf(table) - MIN_TABLE_LOG, 4)
  for (let symbol = 0, left = 1 << logOf(table); left > 0;) {
    const value = shareOf(table, symbol++) + 1
    const bits = highestBit(left + 1)
    const spare = (2 << bits) - left - 2
    put(value >> bits ? value + spare : value, bits + i32(value >= spare))
    left -= value - 1
    for (let zeros = 3; value === 1 && zeros === 3; put(zeros, 2))
      for (zeros = 0; zeros < 3 && shareOf(table, symbol) === 0; zeros++) symbol++
  }
  padByte()
}

/** Streams are read backwards. Gives the state of `symbol`, and puts the bits that lead from it to `next`. */
function putStep(table: usize, symbol: i32, next: i32): i32 {
  const state = stateBefore(table, symbol, next)
  put(next - baseAt(table, state), bitsAt(table, state))
  return state
}

function endStream(): void {
  put(1, 1)
  padByte()
}

function bitsOf(literal: i32): i32 {
  return load<u16>(alphabet + 2 * literal, BITS)
}

/** The longest codes come first. Gives their length. */
function assignCodes(last: i32): i32 {
  let longest = 0
  memory.fill(nextCodes, 0, 4 * (MAX_LITERAL_BITS + 1))
  for (let literal = 0; literal <= last; literal++) {
    const counter = nextCodes + 4 * bitsOf(literal)
    store<i32>(counter, load<i32>(counter) + 1)
    longest = max(longest, bitsOf(literal))
  }
  for (let bits = longest, code = 0; bits > 0; bits--) {
    const count = load<i32>(nextCodes + 4 * bits)
    store<i32>(nextCodes + 4 * bits, code)
    code = (code + count) >> 1
  }
  for (let literal = 0; literal <= last; literal++) {
    const next = nextCodes + 4 * bitsOf(literal)
    store<u16>(alphabet + 2 * literal, load<i32>(next), CODES)
    store<i32>(next, load<i32>(next) + 1)
  }
  return longest
}

function weightOf(literal: i32, longest: i32): i32 {
  return bitsOf(literal) === 0 ? 0 : longest + 1 - bitsOf(literal)
}

/** The weights of all literals but the `last`. False if they cannot be coded. */
function putTree(last: i32, longest: i32): bool {
  const table = ownTable(0)
  memory.fill(uses, 0, 4 * MAX_SYMBOLS)
  for (let literal = 0; literal < last; literal++) use(weightOf(literal, longest))
  if (!fillTable(table, longest + 1, last, MIN_TABLE_LOG)) return false
  const start = written
  put(0, 8)
  putTable(table)
  // A reader knows the end by running out of bits, so the last step must take some. That to the highest state does.
  let other = stateBefore(table, weightOf(last - 1, longest), 0)
  let state = stateBefore(table, weightOf(last - 2, longest), (1 << MIN_TABLE_LOG) - 1)
  for (let literal = last - 3; literal >= 0; literal--) {
    const earlier = putStep(table, weightOf(literal, longest), other)
    other = state
    state = earlier
  }
  put(other, MIN_TABLE_LOG)
  put(state, MIN_TABLE_LOG)
  endStream()
  store<u8>(OUTPUT + start, written - start - 1)
  return written - start - 1 < PLAIN_WEIGHTS
}

function putStream(start: i32, end: i32): void {
  while (end > start) {
    const literal = i32(load<u8>(literals + --end))
    put(load<u16>(alphabet + 2 * literal, CODES), bitsOf(literal))
  }
  endStream()
}

function putFourStreams(): void {
  const quarter = (literalCount + 3) >> 2
  const sizes = OUTPUT + written
  writeFrom(written + JUMP_TABLE)
  for (let i = 0; i < 3; i++) {
    const start = written
    putStream(i * quarter, (i + 1) * quarter)
    store<u16>(sizes + 2 * i, written - start)
  }
  putStream(3 * quarter, literalCount)
}

/** Fills in a header of `bytes`, for which room was left. */
function patch(at: i32, header: u64, bytes: i32): void {
  for (let i = 0; i < bytes; i++) store<u8>(OUTPUT + at + i, u8(header >> (8 * i)))
}

/** False if that is no shorter than the literals are. */
function putCodedLiterals(): bool {
  let last = 0
  memory.fill(alphabet + USES, 0, 2 * 256)
  for (let i = 0; i < literalCount; i++) {
    const literal = i32(load<u8>(literals + i))
    store<u16>(alphabet + 2 * literal, load<u16>(alphabet + 2 * literal, USES) + 1, USES)
    last = max(last, literal)
  }
  if (last < 2 || chooseLengths(alphabet, last + 1, MAX_LITERAL_BITS) >= 8 * literalCount) return false
  const form = literalCount < 1 << 10 ? 0 : 2
  const width = form === 0 ? 10 : 14
  const start = written
  const headerSize = (4 + 2 * width) >> 3
  writeFrom(start + headerSize)
  if (!putTree(last, assignCodes(last))) return false
  if (form === 0) putStream(0, literalCount)
  else putFourStreams()
  const size = u64(written - start - headerSize)
  patch(start, CODED_LITERALS | (form << 2) | (literalCount << 4) | (size << (4 + width)), headerSize)
  return written - start < literalCount + 2
}

function putLiterals(): void {
  const start = written
  if (literalCount >= MIN_CODED_LITERALS && putCodedLiterals()) return
  writeFrom(start)
  if (literalCount < 1 << 5) put(RAW_LITERALS | (literalCount << 3), 8)
  else if (literalCount < 1 << 12) put(RAW_LITERALS | (1 << 2) | (literalCount << 4), 16)
  else put(RAW_LITERALS | (3 << 2) | (literalCount << 4), 24)
  memory.copy(OUTPUT + written, literals, literalCount)
  writeFrom(written + literalCount)
}

/** A table of the frame's own is described, and noted in the byte at `modes`. */
function chooseTable(kind: i32, modes: usize): usize {
  if (sequenceCount < MIN_DESCRIBED_SEQUENCES) return predefinedTable(kind)
  const table = ownTable(kind)
  memory.fill(uses, 0, 4 * MAX_SYMBOLS)
  for (let i = 0; i < sequenceCount; i++) use(codeAt(i, kind))
  const log = min(max(highestBit(sequenceCount) - 1, MIN_TABLE_LOG + 1), maxLogOf(kind))
  if (!fillTable(table, codesOf(kind), sequenceCount, log)) return predefinedTable(kind)
  putTable(table)
  store<u8>(modes, load<u8>(modes) | (DESCRIBED_TABLE << (6 - 2 * kind)))
  return table
}

function putExtraBits(sequence: i32, kind: i32): void {
  const code = codeAt(sequence, kind)
  put(load<u16>(fieldOf(sequence, kind)) - baseOf(kind, code), extraBitsOf(kind, code))
}

function putSequences(): void {
  if (sequenceCount >= 128) put(128 + (sequenceCount >> 8), 8)
  put(sequenceCount & 255, 8)
  if (sequenceCount === 0) return
  const modes = OUTPUT + written
  put(0, 8)
  const runs = chooseTable(RUN, modes)
  const offsets = chooseTable(OFFSET, modes)
  const matches = chooseTable(MATCH, modes)
  let i = sequenceCount - 1
  let runState = stateBefore(runs, codeAt(i, RUN), 0)
  let offsetState = stateBefore(offsets, codeAt(i, OFFSET), 0)
  let matchState = stateBefore(matches, codeAt(i, MATCH), 0)
  while (true) {
    putExtraBits(i, RUN)
    putExtraBits(i, MATCH)
    putExtraBits(i, OFFSET)
    if (--i < 0) break
    offsetState = putStep(offsets, codeAt(i, OFFSET), offsetState)
    matchState = putStep(matches, codeAt(i, MATCH), matchState)
    runState = putStep(runs, codeAt(i, RUN), runState)
  }
  put(matchState, logOf(matches))
  put(offsetState, logOf(offsets))
  put(runState, logOf(runs))
  endStream()
}

/** Compresses `length` bytes of `INPUT` into `OUTPUT`. Gives the length of that, which is of use only if it is less. */
export function zstd(length: i32): i32 {
  gatherSequences(tokenize(length, SHORTEST_MATCH, MAX_TOKENIZED, MAX_TRIES))
  writeFrom(0)
  put(MAGIC, 32)
  if (length < 256) put(ONE_SEGMENT | (length << 8), 16)
  else put(ONE_SEGMENT | (1 << 6) | ((length - 256) << 8), 24)
  const start = written + BLOCK_HEADER
  writeFrom(start)
  putLiterals()
  putSequences()
  patch(start - BLOCK_HEADER, ((written - start) << 3) | LAST_COMPRESSED_BLOCK, BLOCK_HEADER)
  return written
}
