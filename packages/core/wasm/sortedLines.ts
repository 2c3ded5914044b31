/** Merges two sorted texts as `kernel/delta/sortedLines.ts` does. */
import { MIN_MATCH } from "./search"
import { BASE, baseSize, equalAfter, keep, NEWLINE, TEXT, textSize, usableLength } from "./textPair"

/** The end of a text comes before any byte. */
function compareLines(first: usize, firstEnd: usize, second: usize, secondEnd: usize): i32 {
  for (; first < firstEnd && second < secondEnd; first++, second++) {
    const order = i32(load<u8>(first)) - i32(load<u8>(second))
    if (order !== 0 || load<u8>(first) === NEWLINE) return order
  }
  return i32(firstEnd - first) - i32(secondEnd - second)
}

function lineAfter(text: usize, size: i32, at: i32): i32 {
  for (; at < size; at += 16) {
    const newlines = i8x16.bitmask(i8x16.eq(v128.load(text + at), i8x16.splat(NEWLINE)))
    if (newlines) return min(size, at + ctz(newlines) + 1)
  }
  return size
}

/** Where the next line starts, or -1 if that does not sort after this one. */
function nextInOrder(text: usize, size: i32, at: i32): i32 {
  const next = lineAfter(text, size, at)
  return next === size || compareLines(text + at, text + size, text + next, text + size) < 0 ? next : -1
}

/** Keeps the lines that both texts have. False at the first sign that they are not sorted. */
export function keepSortedLines(): bool {
  for (let a = 0, b = 0; a < baseSize || b < textSize;) {
    const equal = usableLength(a, b, equalAfter(a, b, min(baseSize - a, textSize - b)))
    if (equal >= MIN_MATCH || a + b === 0 || (a + equal === baseSize && b + equal === textSize)) keep(a, b, equal)
    a += equal
    b += equal
    while (a < baseSize || b < textSize) {
      const order =
        a === baseSize ? 1 : b === textSize ? -1 : compareLines(BASE + a, BASE + baseSize, TEXT + b, TEXT + textSize)
      if (order === 0) break
      if (order < 0) a = nextInOrder(BASE, baseSize, a)
      else b = nextInOrder(TEXT, textSize, b)
      if (a < 0 || b < 0) return false
    }
  }
  return true
}
