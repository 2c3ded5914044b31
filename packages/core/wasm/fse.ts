/** The tables of zstd's finite state entropy. Each symbol has a share of the states; a share of -1 is one rare state. */
import { codesOf, highestBit, predefinedLogOf, predefinedSharesOf } from "./zstdFormat"

export const MAX_SYMBOLS: i32 = 64
const MAX_STATES: i32 = 512

/** A table: the log of its size; each symbol's share, and the place of its states; those; and the entry of each state. */
export const SHARES: usize = 4
const PLACES: usize = SHARES + 2 * MAX_SYMBOLS
const STATES: usize = PLACES + 2 * MAX_SYMBOLS
const ENTRIES: usize = STATES + 2 * MAX_STATES
const TABLE_SIZE: i32 = i32(ENTRIES) + 4 * MAX_STATES

const tables: usize = memory.data(6 * TABLE_SIZE, 16)
const ranks: usize = memory.data(2 * MAX_SYMBOLS, 16)

export function predefinedTable(kind: i32): usize {
  return tables + kind * TABLE_SIZE
}

/** For a frame to fill. */
export function ownTable(kind: i32): usize {
  return tables + (3 + kind) * TABLE_SIZE
}

export function logOf(table: usize): i32 {
  return load<i32>(table)
}

export function shareOf(table: usize, symbol: i32): i32 {
  return load<i16>(table + 2 * symbol, SHARES)
}

export function setShare(table: usize, symbol: i32, share: i32): void {
  store<i16>(table + 2 * symbol, share, SHARES)
}

export function symbolAt(table: usize, state: i32): i32 {
  return load<u8>(table + 4 * state, ENTRIES)
}

/** The state after `state` is its base, plus so many bits of the input. */
export function bitsAt(table: usize, state: i32): i32 {
  return load<u8>(table + 4 * state, ENTRIES + 1)
}

export function baseAt(table: usize, state: i32): i32 {
  return load<u16>(table + 4 * state, ENTRIES + 2)
}

/** The state of `symbol` from which a decoder can reach `next`. */
export function stateBefore(table: usize, symbol: i32, next: i32): i32 {
  const share = abs(shareOf(table, symbol))
  let rank = (next + (1 << logOf(table))) >> (logOf(table) - highestBit(share))
  if (rank < share) rank = (next + (1 << logOf(table))) >> (logOf(table) - highestBit(share) - 1)
  return load<u16>(table + 2 * (load<u16>(table + 2 * symbol, PLACES) + rank - share), STATES)
}

/** The shares of the first `symbols` must add up to all of the states. */
export function buildTable(table: usize, symbols: i32, log: i32): void {
  const size = 1 << log
  let firstRare = size
  store<i32>(table, log)
  for (let symbol = 0, place = 0; symbol < symbols; symbol++) {
    const share = shareOf(table, symbol)
    if (share < 0) store<u8>(table + 4 * --firstRare, symbol, ENTRIES)
    store<u16>(table + 2 * symbol, place, PLACES)
    store<u16>(ranks + 2 * symbol, 0)
    place += abs(share)
  }
  for (let symbol = 0, state = 0; symbol < symbols; symbol++) {
    for (let left = shareOf(table, symbol); left > 0; left--) {
      store<u8>(table + 4 * state, symbol, ENTRIES)
      do state = (state + (size >> 1) + (size >> 3) + 3) & (size - 1)
      while (state >= firstRare)
    }
  }
  for (let state = 0; state < size; state++) {
    const symbol = symbolAt(table, state)
    const rank = i32(load<u16>(ranks + 2 * symbol))
    const span = abs(shareOf(table, symbol)) + rank
    const bits = log - highestBit(span)
    store<u16>(ranks + 2 * symbol, rank + 1)
    store<u16>(table + 2 * (load<u16>(table + 2 * symbol, PLACES) + rank), state, STATES)
    store<u8>(table + 4 * state, bits, ENTRIES + 1)
    store<u16>(table + 4 * state, (span << bits) - size, ENTRIES + 2)
  }
}

for (let kind = 0; kind < 3; kind++) {
  memory.copy(predefinedTable(kind) + SHARES, predefinedSharesOf(kind), 2 * codesOf(kind))
  buildTable(predefinedTable(kind), codesOf(kind), predefinedLogOf(kind))
}
