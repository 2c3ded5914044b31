import { MIN_MATCH } from "./search.js"
import { NEWLINE, type Region, type TextPair } from "./TextPair.js"

/** Orders two lines. The end of a text sorts before any byte. */
const compareLines = (first: Uint8Array, a: number, second: Uint8Array, b: number): number => {
  for (; a < first.length && b < second.length; a++, b++) {
    if (first[a] !== second[b] || first[a] === NEWLINE) return first[a]! - second[b]!
  }
  return first.length - a - (second.length - b)
}

/** Where the next line starts, or -1 if that does not sort after this one. */
const nextInOrder = (text: Uint8Array, at: number): number => {
  const next = text.indexOf(NEWLINE, at) + 1 || text.length
  return next === text.length || compareLines(text, at, text, next) < 0 ? next : -1
}

/**
 * Diffs two sorted texts, such as manifests, in one merge pass. It gives up as soon as they turn out not to be sorted;
 * a result is a correct diff in any case.
 */
export function* sortedChanges(pair: TextPair): Generator<void, Array<Region> | undefined, void> {
  const { base, text } = pair
  const changes: Array<Region> = []
  for (let a = 0, b = 0; ;) {
    let equal = pair.equalAfter(a, b, Math.min(base.length - a, text.length - b))
    if (a + equal === base.length && b + equal === text.length) return changes
    if (equal > 0) equal = Math.max(0, base.lastIndexOf(NEWLINE, a + equal - 1) + 1 - a)
    const start = (equal < MIN_MATCH && changes.pop()) || { a: a + equal, b: b + equal }
    a += equal
    b += equal
    while (a < base.length || b < text.length) {
      if (pair.needsPause()) yield
      const order = a === base.length ? 1 : b === text.length ? -1 : compareLines(base, a, text, b)
      if (order === 0) break
      if (order < 0) a = nextInOrder(base, a)
      else b = nextInOrder(text, b)
      if (a < 0 || b < 0) return undefined
    }
    changes.push({ a: start.a, aEnd: a, b: start.b, bEnd: b })
  }
}
