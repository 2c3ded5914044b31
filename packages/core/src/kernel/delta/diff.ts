import { runSteps } from "../Steps.js"
import { encodeDelta } from "./encodeDelta.js"
import { heaviestChain } from "./heaviestChain.js"
import { MIN_MATCH, Search } from "./search.js"
import { sortedChanges } from "./sortedLines.js"
import { type Match, type Region, TextPair } from "./TextPair.js"

const FIRST_WINDOW = 256
/** How often the gaps between matches are searched again, more finely. Each level is one linear pass at most. */
const MAX_DEPTH = 3

type Aligning = Generator<void, void, void>

/** Walks both texts from the start, and records the regions between the matches that it keeps. */
class Alignment {
  readonly changes: Array<Region> = []
  /** The ends of the last match kept. */
  private a = 0
  private b = 0

  constructor(private readonly pair: TextPair) {}

  replaceUpTo(a: number, b: number): void {
    if (a !== this.a || b !== this.b) this.changes.push(this.rest(a, b))
  }

  /** Finds and keeps the matches between the last one and the given ends. */
  *align(aEnd: number, bEnd: number, depth: number): Aligning {
    const { pair } = this
    if (pair.needsPause()) yield
    this.keep(pair.usable(this.a, this.b, pair.equalAfter(this.a, this.b, this.shorterSide(aEnd, bEnd))))
    const shared = pair.equalBefore(aEnd, bEnd, this.shorterSide(aEnd, bEnd))
    const suffix = pair.usable(aEnd - shared, bEnd - shared, shared)
    aEnd -= suffix.length
    bEnd -= suffix.length
    for (let window = FIRST_WINDOW; depth < MAX_DEPTH && this.shorterSide(aEnd, bEnd) >= MIN_MATCH;) {
      const search = new Search(pair, this.rest(aEnd, bEnd), window)
      while (!search.advance()) yield
      const { matches, anchor } = search
      if (anchor) {
        const before = matches.filter(({ a, length }) => a + length <= anchor.a)
        if (before.length > 0) yield* this.keepAll(yield* heaviestChain(before), depth)
        yield* this.align(anchor.a, anchor.b, depth + 1)
        this.keep(anchor)
        window = FIRST_WINDOW
      } else if (window < Math.max(aEnd - this.a, bEnd - this.b)) {
        window *= 4
      } else {
        if (matches.length === 0) break
        yield* this.keepAll(yield* heaviestChain(matches), depth)
        yield* this.align(aEnd, bEnd, depth + 1)
        break
      }
    }
    this.keep(suffix)
  }

  private *keepAll(matches: ReadonlyArray<Match>, depth: number): Aligning {
    for (const match of matches) {
      yield* this.align(match.a, match.b, depth + 1)
      this.keep(match)
    }
  }

  private keep({ a, b, length }: Match): void {
    if (length === 0) return
    this.replaceUpTo(a, b)
    this.a = a + length
    this.b = b + length
  }

  private rest(aEnd: number, bEnd: number): Region {
    return { a: this.a, aEnd, b: this.b, bEnd }
  }

  private shorterSide(aEnd: number, bEnd: number): number {
    return Math.min(aEnd - this.a, bEnd - this.b)
  }
}

/**
 * Computes the delta from `base` to `text`, for text and binary data alike.
 *
 * Equal runs are skipped by native compares. At a difference, blocks are hashed in a window that grows until it holds a
 * long match, so hashing is in proportion to what changed and no input takes more than n log n.
 */
export function* diffInSteps(
  base: Uint8Array,
  text: Uint8Array,
  wholeLines: boolean
): Generator<void, Uint8Array, void> {
  const pair = new TextPair(base, text, wholeLines)
  let changes = wholeLines ? yield* sortedChanges(pair) : undefined
  if (!changes) {
    const alignment = new Alignment(pair)
    yield* alignment.align(base.length, text.length, 0)
    alignment.replaceUpTo(base.length, text.length)
    changes = alignment.changes
  }
  return yield* encodeDelta(pair, changes)
}

export const diff = (base: Uint8Array, text: Uint8Array, wholeLines: boolean): Uint8Array =>
  runSteps(diffInSteps(base, text, wholeLines))
