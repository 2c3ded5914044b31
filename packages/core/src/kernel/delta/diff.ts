import { heaviestChain } from "./heaviestChain.js"
import { encodeDelta } from "./hunks.js"
import { MIN_MATCH, search } from "./search.js"
import { sortedChanges } from "./sortedLines.js"
import { type Match, type Region, TextPair } from "./TextPair.js"

const FIRST_WINDOW = 256
/** How often the gaps between matches are searched again, more finely. Each level is one linear pass at most. */
const MAX_DEPTH = 3

/**
 * The delta from `base` to `text`, for text and binary data alike.
 *
 * Equal runs are skipped by native compares. At a difference, blocks are hashed in a window that grows until it holds
 * a long match, so the hashing is in proportion to what changed and no input takes more than n log n. It is `transient`.
 */
export const diff = (base: Uint8Array, text: Uint8Array, wholeLines: boolean): Uint8Array => {
  const pair = new TextPair(base, text, wholeLines)
  return encodeDelta(text, (wholeLines && sortedChanges(pair)) || findChanges(pair))
}

const findChanges = (pair: TextPair): Array<Region> => {
  const { base, text } = pair
  const changes: Array<Region> = []
  // The ends of the last match kept.
  let aDone = 0
  let bDone = 0

  const rest = (aEnd: number, bEnd: number): Region => ({ a: aDone, aEnd, b: bDone, bEnd })

  const replaceUpTo = (a: number, b: number): void => {
    if (a !== aDone || b !== bDone) changes.push(rest(a, b))
  }

  const keep = ({ a, b, length }: Match): void => {
    if (length === 0) return
    replaceUpTo(a, b)
    aDone = a + length
    bDone = b + length
  }

  const shorterSide = (aEnd: number, bEnd: number): number => Math.min(aEnd - aDone, bEnd - bDone)

  /** Keeps what it can from the last match up to the given ends. */
  const align = (aEnd: number, bEnd: number, depth: number): void => {
    keep(pair.usable(aDone, bDone, pair.equalAfter(aDone, bDone, shorterSide(aEnd, bEnd))))
    const shared = pair.equalBefore(aEnd, bEnd, shorterSide(aEnd, bEnd))
    const suffix = pair.usable(aEnd - shared, bEnd - shared, shared)
    if (depth < MAX_DEPTH) alignMiddle(aEnd - suffix.length, bEnd - suffix.length, depth)
    keep(suffix)
  }

  const alignMiddle = (aEnd: number, bEnd: number, depth: number): void => {
    for (let window = FIRST_WINDOW; shorterSide(aEnd, bEnd) >= MIN_MATCH;) {
      const { matches, anchor } = search(pair, rest(aEnd, bEnd), window)
      if (anchor) {
        const before = matches.filter(({ a, length }) => a + length <= anchor.a)
        keepAll([...heaviestChain(before), anchor], depth)
        window = FIRST_WINDOW
      } else if (window < Math.max(aEnd - aDone, bEnd - bDone)) {
        window *= 4
      } else {
        keepAll(heaviestChain(matches), depth)
        if (matches.length > 0) align(aEnd, bEnd, depth + 1)
        return
      }
    }
  }

  const keepAll = (matches: ReadonlyArray<Match>, depth: number): void => {
    for (const match of matches) {
      align(match.a, match.b, depth + 1)
      keep(match)
    }
  }

  align(base.length, text.length, 0)
  replaceUpTo(base.length, text.length)
  return changes
}
