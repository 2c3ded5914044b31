/** Expands a zstd frame of one compressed block. It gives up on whatever is unusual, and zstd then has the last word. */
import { INPUT, MAX_OUTPUT, OUTPUT, SLACK } from "./buffers"
import { baseAt, bitsAt, buildTable, logOf, ownTable, predefinedTable, setShare, SHARES, symbolAt } from "./fse"
import {
  baseOf,
  BLOCK_HEADER,
  CODED_LITERALS,
  codesOf,
  DESCRIBED_TABLE,
  extraBitsOf,
  forgetDistances,
  highestBit,
  JUMP_TABLE,
  LAST_COMPRESSED_BLOCK,
  MAGIC,
  MATCH,
  MAX_LITERAL_BITS,
  MAX_WEIGHT_LOG,
  maxLogOf,
  MIN_TABLE_LOG,
  OFFSET,
  ONE_SEGMENT,
  ONE_SYMBOL_TABLE,
  PLAIN_WEIGHTS,
  PREDEFINED_TABLE,
  RAW_LITERALS,
  RUN,
  RUN_OF_LITERALS,
  useOffset
} from "./zstdFormat"

const MAX_WEIGHTS: i32 = 255

const literals: usize = memory.data(MAX_OUTPUT + SLACK, 16)
const weights: usize = memory.data(MAX_WEIGHTS + 3, 16)
/** For each weight, how much of the lookup it takes, and then where its next symbol goes. */
const places: usize = memory.data(4 * 16, 16)
/** By the next bits of a stream: a literal, and the length of its code. */
const lookup: usize = memory.data(2 << MAX_LITERAL_BITS, 16)
let lookupBits: i32 = 0

/** In bytes of the input. */
let position: i32 = 0

function bitsFrom(at: i32, count: i32): i32 {
  return i32(load<u64>(INPUT + (at >> 3)) >> (at & 7)) & ((1 << count) - 1)
}

function take(bytes: i32): i32 {
  return bitsFrom(8 * ((position += bytes) - bytes), 8 * bytes)
}

/** Streams are read backwards, from the bit that marks their end. Gives where that is, or -1. */
function endMark(start: i32, end: i32): i32 {
  const last = end > start ? i32(load<u8>(INPUT + end - 1)) : 0
  return last === 0 ? -1 : 8 * (end - 1) + highestBit(last)
}

function readTable(table: usize, symbols: i32, maxLog: i32, end: i32): bool {
  let at = 8 * position + 4
  const log = bitsFrom(at - 4, 4) + MIN_TABLE_LOG
  if (log > maxLog) return false
  let symbol = 0
  for (let left = 1 << log; left > 0;) {
    if (symbol >= symbols) return false
    const bits = highestBit(left + 1)
    const spare = (2 << bits) - left - 2
    let value = bitsFrom(at, bits)
    if (value >= spare && bitsFrom(at++ + bits, 1)) value += (1 << bits) - spare
    at += bits
    setShare(table, symbol++, value - 1)
    left -= abs(value - 1)
    for (let zeros = 3; value === 1 && zeros === 3; at += 2) {
      zeros = bitsFrom(at, 2)
      if (symbol + zeros > symbols) return false
      for (let i = 0; i < zeros; i++) setShare(table, symbol++, 0)
    }
  }
  buildTable(table, symbol, log)
  return (position = (at + 7) >> 3) <= end
}

/** Two states take turns, until one runs out of bits. Gives the number of weights, or -1. */
function readCodedWeights(end: i32): i32 {
  const table = ownTable(0)
  if (!readTable(table, MAX_LITERAL_BITS + 1, MAX_WEIGHT_LOG, end)) return -1
  let at = endMark(position, end) - 2 * logOf(table)
  if (at < 8 * position) return -1
  let state = bitsFrom(at + logOf(table), logOf(table))
  let other = bitsFrom(at, logOf(table))
  for (let count = 0; count < MAX_WEIGHTS - 1;) {
    store<u8>(weights + count++, symbolAt(table, state))
    at -= bitsAt(table, state)
    if (at < 8 * position) {
      store<u8>(weights + count++, symbolAt(table, other))
      return count
    }
    const next = baseAt(table, state) + bitsFrom(at, bitsAt(table, state))
    state = other
    other = next
  }
  return -1
}

function readWeights(end: i32): i32 {
  const header = take(1)
  let count = header - PLAIN_WEIGHTS + 1
  const weightsEnd = position + (count > 0 ? (count + 1) >> 1 : header)
  if (weightsEnd > end) return -1
  for (let i = 0; i < count; i++) store<u8>(weights + i, bitsFrom(8 * position + 4 * (i ^ 1), 4))
  if (count <= 0) count = readCodedWeights(weightsEnd)
  position = weightsEnd
  return count
}

/** The last weight is whatever completes the code. */
function buildLookup(count: i32): bool {
  let total = 0
  memory.fill(places, 0, 4 * 16)
  for (let symbol = 0; symbol <= count; symbol++) {
    if (symbol === count) {
      lookupBits = highestBit(total) + 1
      if (total === 0 || lookupBits > MAX_LITERAL_BITS || popcnt((1 << lookupBits) - total) !== 1) return false
      store<u8>(weights + symbol, highestBit((1 << lookupBits) - total) + 1)
    }
    const weight = i32(load<u8>(weights + symbol))
    store<i32>(places + 4 * weight, load<i32>(places + 4 * weight) + ((1 << weight) >> 1))
    total += (1 << weight) >> 1
  }
  if (load<i32>(places, 4) === 0) return false
  for (let weight = lookupBits; weight > 0; weight--)
    store<i32>(places + 4 * weight, (total -= load<i32>(places + 4 * weight)))
  for (let symbol = 0; symbol <= count; symbol++) {
    const weight = i32(load<u8>(weights + symbol))
    if (weight === 0) continue
    const start = load<i32>(places + 4 * weight)
    const end = start + (1 << (weight - 1))
    for (let at = start; at < end; at++) store<u16>(lookup + 2 * at, symbol | ((lookupBits + 1 - weight) << 8))
    store<i32>(places + 4 * weight, end)
  }
  return true
}

function readStream(end: i32, to: usize, count: i32): bool {
  const start = 8 * position
  const bits = lookupBits
  let at = endMark(position, end)
  position = end
  for (; count > 0 && at > start; count--) {
    const entry = i32(load<u16>(lookup + 2 * bitsFrom(at - bits, bits)))
    store<u8>(to++, entry)
    at -= entry >> 8
  }
  return count === 0 && at === start
}

function readFourStreams(end: i32, count: i32): bool {
  const quarter = (count + 3) >> 2
  const sizes = INPUT + position
  if (count < JUMP_TABLE || (position += JUMP_TABLE) > end) return false
  for (let i = 0; i < 3; i++) {
    const streamEnd = position + load<u16>(sizes + 2 * i)
    if (streamEnd > end || !readStream(streamEnd, literals + i * quarter, quarter)) return false
  }
  return readStream(end, literals + 3 * quarter, count - 3 * quarter)
}

/** Gives their number, or -1. */
function readLiterals(end: i32, maxCount: i32): i32 {
  const at = 8 * position
  const kind = bitsFrom(at, 2)
  const form = bitsFrom(at + 2, 2)
  if (kind === CODED_LITERALS) {
    const width = max(6 + 4 * form, 10)
    const count = bitsFrom(at + 4, width)
    const streamsEnd = (position += (4 + 2 * width) >> 3) + bitsFrom(at + 4 + width, width)
    if (count === 0 || count > maxCount || streamsEnd > end || !buildLookup(max(readWeights(streamsEnd), 0))) return -1
    return (form === 0 ? readStream(streamsEnd, literals, count) : readFourStreams(streamsEnd, count)) ? count : -1
  }
  const count = form & 1 ? take(form === 1 ? 2 : 3) >> 4 : take(1) >> 3
  if (count > maxCount) return -1
  if (kind === RUN_OF_LITERALS) memory.fill(literals, u8(take(1)), count)
  else if (kind !== RAW_LITERALS || position + count > end) return -1
  else memory.copy(literals, INPUT + (position += count) - count, count)
  return count
}

/** Gives 0 for no table. */
function chooseTable(kind: i32, modes: i32, end: i32): usize {
  const mode = (modes >> (6 - 2 * kind)) & 3
  const table = ownTable(kind)
  if (mode === PREDEFINED_TABLE) return predefinedTable(kind)
  if (mode === DESCRIBED_TABLE) return readTable(table, codesOf(kind), maxLogOf(kind), end) ? table : 0
  const symbol = take(1)
  if (mode !== ONE_SYMBOL_TABLE || symbol >= codesOf(kind)) return 0
  memory.fill(table + SHARES, 0, 2 * symbol)
  setShare(table, symbol, 1)
  buildTable(table, symbol + 1, 0)
  return table
}

function copyWide(to: usize, from: usize, length: i32): void {
  for (let i = 0; i < length; i += 16) v128.store(to + i, v128.load(from + i))
}

/** Whether they make exactly `size` bytes, with the literals that are left over. */
function readSequences(end: i32, literalCount: i32, size: i32): bool {
  let count = take(1)
  if (count === 0) {
    copyWide(OUTPUT, literals, literalCount)
    return position === end && literalCount === size
  }
  if (count === 255) return false
  if (count >= 128) count = ((count - 128) << 8) + take(1)
  const modes = take(1)
  const runs = chooseTable(RUN, modes, end)
  const offsets = chooseTable(OFFSET, modes, end)
  const matches = chooseTable(MATCH, modes, end)
  const start = 8 * position
  let at = endMark(position, end)
  if (count === 0 || modes & 3 || !runs || !offsets || !matches || at < 0) return false
  let runState = bitsFrom((at -= logOf(runs)), logOf(runs))
  let offsetState = bitsFrom((at -= logOf(offsets)), logOf(offsets))
  let matchState = bitsFrom((at -= logOf(matches)), logOf(matches))
  let used = 0
  let written = 0
  forgetDistances()
  while (at >= start) {
    let code = symbolAt(offsets, offsetState)
    const offset = baseOf(OFFSET, code) + bitsFrom((at -= code), code)
    let extra = extraBitsOf(MATCH, (code = symbolAt(matches, matchState)))
    const length = baseOf(MATCH, code) + bitsFrom((at -= extra), extra)
    extra = extraBitsOf(RUN, (code = symbolAt(runs, runState)))
    const run = baseOf(RUN, code) + bitsFrom((at -= extra), extra)
    const distance = useOffset(offset, run)
    if (used + run > literalCount || written + run + length > size || distance <= 0 || distance > written + run) break

    copyWide(OUTPUT + written, literals + used, run)
    const to = OUTPUT + written + run
    if (distance >= 16) copyWide(to, to - distance, length)
    else for (let i = 0; i < length; i++) store<u8>(to + i, load<u8>(to - distance + i))
    used += run
    written += run + length
    if (--count === 0) break

    runState = baseAt(runs, runState) + bitsFrom((at -= extra = bitsAt(runs, runState)), extra)
    matchState = baseAt(matches, matchState) + bitsFrom((at -= extra = bitsAt(matches, matchState)), extra)
    offsetState = baseAt(offsets, offsetState) + bitsFrom((at -= extra = bitsAt(offsets, offsetState)), extra)
  }
  if (count > 0 || at !== start || written + literalCount - used !== size) return false
  copyWide(OUTPUT + written, literals + used, literalCount - used)
  return true
}

/** Expands `length` bytes of `INPUT` into at most `maxSize` of `OUTPUT`. Gives their number, or -1. */
export function unzstd(length: i32, maxSize: i32): i32 {
  const descriptor = i32(load<u8>(INPUT, 4))
  const width = 1 << (descriptor >> 6)
  if (load<u32>(INPUT) !== MAGIC || (descriptor & 0x3f) !== ONE_SEGMENT || width > 4) return -1
  const size = width === 4 ? load<i32>(INPUT, 5) : bitsFrom(8 * 5, 8 * width) + 256 * (width - 1)
  position = 5 + width
  const block = take(BLOCK_HEADER)
  const blockSize = length - position
  if (block !== ((blockSize << 3) | LAST_COMPRESSED_BLOCK) || blockSize >= size || size > maxSize) return -1
  const literalCount = readLiterals(length, size)
  return literalCount >= 0 && readSequences(length, literalCount, size) ? size : -1
}
