/** Applies a chain of deltas as `kernel/delta/Fold.ts` does, which is also left to say what is wrong with one. */
import { SLACK } from "./buffers"

export const MAX_CHAIN: i32 = 6 << 20
export const MAX_FOLDED: i32 = 4 << 20

/** The base, and then each delta. */
export const CHAIN: usize = memory.data(MAX_CHAIN + SLACK, 16)
export const FOLDED: usize = memory.data(MAX_FOLDED + SLACK, 16)

export const HUNK_HEADER: i32 = 12
const MAX_LISTS: i32 = 1 << 12
/** A piece is its start and its length. */
const PIECE: usize = 8
const PIECES_SIZE: i32 = 1 << 20
/** Marks a start in `CHAIN`. Any other is in the list's input. */
const IN_DELTA: i32 = 1 << 31
/** Past this, the engine's own copy is worth its call. */
const SHORT_COPY: i32 = 256

const pieces: usize = memory.data(PIECES_SIZE, 16)
const sparePieces: usize = memory.data(PIECES_SIZE, 16)
/** In bytes from the first piece. */
const listEnds: usize = memory.data(4 * MAX_LISTS, 16)

let lists: i32 = 0
let piecesEnd: usize = 0
let chainEnd: i32 = 0
let size: i32 = 0

function put(at: usize, start: i32, length: i32): usize {
  store<i32>(at, start)
  store<i32>(at, length, 4)
  return length > 0 ? at + PIECE : at
}

/** A hunk makes two pieces, and the end of its delta one more. */
function isFull(): bool {
  return piecesEnd + 4 * PIECE > pieces + PIECES_SIZE
}

export function beginFold(baseSize: i32): void {
  lists = 0
  piecesEnd = pieces
  chainEnd = size = baseSize
}

/** Takes the next `length` bytes of `CHAIN`. False if they are no delta for the text so far, or there is no room. */
export function addDelta(length: i32, maxSize: i32): bool {
  if (lists === MAX_LISTS || isFull()) return false
  let at = chainEnd
  let consumed = 0
  let growth = 0
  for (chainEnd += length; at + HUNK_HEADER <= chainEnd;) {
    const start = bswap<i32>(load<i32>(CHAIN + at))
    const end = bswap<i32>(load<i32>(CHAIN + at, 4))
    const added = bswap<i32>(load<i32>(CHAIN + at, 8))
    at += HUNK_HEADER
    if (start < consumed || end < start || end > size || added < 0 || added > chainEnd - at) return false
    if (isFull()) return false
    piecesEnd = put(put(piecesEnd, consumed, start - consumed), IN_DELTA | at, added)
    growth += added - (end - start)
    consumed = end
    at += added
  }
  piecesEnd = put(piecesEnd, consumed, size - consumed)
  store<usize>(listEnds + 4 * lists++, piecesEnd - pieces)
  size += growth
  return at === chainEnd && size <= min(maxSize, MAX_FOLDED)
}

/** Rewrites the list from `second` to `end` over the input of the list at `first`. */
function merge(first: usize, second: usize, end: usize, into: usize): usize {
  for (let position = 0; second < end; second += PIECE) {
    let start = load<i32>(second)
    let length = load<i32>(second, 4)
    if (start & IN_DELTA) {
      into = put(into, start, length)
      continue
    }
    while (length > 0) {
      const skipped = start - position
      const taken = min(load<i32>(first, 4) - skipped, length)
      if (taken <= 0) {
        position += load<i32>(first, 4)
        first += PIECE
        continue
      }
      into = put(into, load<i32>(first) + skipped, taken)
      start += taken
      length -= taken
    }
  }
  return into
}

/** Writes the text into `FOLDED`, after one delta or more. Gives its size. */
export function endFold(): i32 {
  let from = pieces
  for (; lists > 1; lists = (lists + 1) >> 1) {
    const to = from === pieces ? sparePieces : pieces
    for (let list = 0, start = from, written = to; list < lists; list += 2) {
      const middle = from + load<usize>(listEnds + 4 * list)
      if (list + 1 < lists) {
        const end = from + load<usize>(listEnds + 4 * list, 4)
        written = merge(start, middle, end, written)
        start = end
      } else {
        memory.copy(written, start, middle - start)
        written += middle - start
      }
      store<usize>(listEnds + 2 * list, written - to)
    }
    from = to
  }
  for (let to = FOLDED, end = from + load<usize>(listEnds); from < end; from += PIECE) {
    const source = CHAIN + (load<i32>(from) & ~IN_DELTA)
    const length = load<i32>(from, 4)
    if (length > SHORT_COPY) memory.copy(to, source, length)
    else for (let i = 0; i < length; i += 16) v128.store(to + i, v128.load(source + i))
    to += length
  }
  return size
}
