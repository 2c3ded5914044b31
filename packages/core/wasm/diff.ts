/** Aligns two texts as `kernel/delta/diff.ts` does, which is left the long and the hard cases. */
import { anchor, aOf, bOf, lengthOf, MATCH, MAX_MATCHES, MIN_MATCH, search, setMatch } from "./search"
import { keepSortedLines } from "./sortedLines"
import {
  beginDelta,
  deltaSize,
  equalAfter,
  equalBefore,
  keep,
  keptA,
  keptB,
  replaceUpTo,
  unusableStart,
  usableLength
} from "./textPair"

const FIRST_WINDOW: i32 = 256
const MAX_DEPTH: i32 = 3

const matchLists: usize = memory.data(MAX_DEPTH * MAX_MATCHES * MATCH, 4)
/** For each match, numbered from 1: the weight of the heaviest chain that ends with it, and the match before it there. */
const weights: usize = memory.data(4 * (MAX_MATCHES + 1), 4)
const predecessors: usize = memory.data(4 * (MAX_MATCHES + 1), 4)

function weightOf(number: i32): i32 {
  return load<i32>(weights + 4 * number)
}

/** Of the first `count` matches, the last of the heaviest chain that ends at or before `aEnd`. */
function heaviestUpTo(matches: usize, count: i32, aEnd: i32): i32 {
  let best = 0
  for (let number = 1; number <= count; number++, matches += MATCH) {
    if (weightOf(number) > weightOf(best) && aOf(matches) + lengthOf(matches) <= aEnd) best = number
  }
  return best
}

/** Empties the matches that are not in that chain. They are few enough to try each pair. */
function leaveHeaviestChain(matches: usize, count: i32, aEnd: i32): void {
  for (let number = 1, match = matches; number <= count; number++, match += MATCH) {
    const predecessor = heaviestUpTo(matches, number - 1, aOf(match))
    store<i32>(predecessors + 4 * number, predecessor)
    store<i32>(weights + 4 * number, weightOf(predecessor) + lengthOf(match))
  }
  for (let number = count, chosen = heaviestUpTo(matches, count, aEnd); number > 0; number--) {
    if (number === chosen) chosen = load<i32>(predecessors + 4 * number)
    else setMatch(matches + MATCH * (number - 1), 0, 0, 0)
  }
}

/** Keeps what it can of the matches, and of the gaps around them, up to the given ends. */
function keepAll(matches: usize, count: i32, aEnd: i32, bEnd: i32, depth: i32): void {
  leaveHeaviestChain(matches, count, aEnd)
  for (let match = matches; match < matches + MATCH * count; match += MATCH) {
    if (lengthOf(match) === 0) continue
    align(aOf(match), bOf(match), depth + 1)
    keep(aOf(match), bOf(match), lengthOf(match))
  }
  align(aEnd, bEnd, depth + 1)
}

function shorterSide(aEnd: i32, bEnd: i32): i32 {
  return min(aEnd - keptA, bEnd - keptB)
}

function align(aEnd: i32, bEnd: i32, depth: i32): void {
  keep(keptA, keptB, usableLength(keptA, keptB, equalAfter(keptA, keptB, shorterSide(aEnd, bEnd))))
  const shared = equalBefore(aEnd, bEnd, shorterSide(aEnd, bEnd))
  const suffix = shared - unusableStart(aEnd - shared, bEnd - shared, shared)
  aEnd -= suffix
  bEnd -= suffix
  const matches = matchLists + depth * MAX_MATCHES * MATCH
  for (let window = FIRST_WINDOW; depth < MAX_DEPTH && deltaSize >= 0 && shorterSide(aEnd, bEnd) >= MIN_MATCH;) {
    const count = search(aEnd, bEnd, window, matches)
    const a = aOf(anchor)
    const b = bOf(anchor)
    const length = lengthOf(anchor)
    if (length > 0) {
      keepAll(matches, count, a, b, depth)
      keep(a, b, length)
      window = FIRST_WINDOW
    } else if (window < max(aEnd - keptA, bEnd - keptB)) {
      window *= 4
    } else {
      if (count > 0) keepAll(matches, count, aEnd, bEnd, depth)
      break
    }
  }
  keep(aEnd, bEnd, suffix)
}

/** Writes the delta from `BASE` to `TEXT` into `DELTA`. Gives its size, or -1. */
export function diff(baseSize: i32, textSize: i32, wholeLines: bool): i32 {
  beginDelta(baseSize, textSize, wholeLines)
  if (!wholeLines || !keepSortedLines()) {
    beginDelta(baseSize, textSize, wholeLines)
    align(baseSize, textSize, 0)
  }
  replaceUpTo(baseSize, textSize)
  return deltaSize
}
