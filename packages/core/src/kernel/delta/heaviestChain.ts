import type { Match } from "./TextPair.js"

const MATCHES_IN_A_STEP = 2 ** 13

const endOf = (match: Match): number => match.a + match.length

/** The number of `sorted` values that are at most `value`. */
const countUpTo = (sorted: Int32Array, value: number): number => {
  let [low, high] = [0, sorted.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (sorted[middle]! <= value) low = middle + 1
    else high = middle
  }
  return low
}

/**
 * Picks the heaviest increasing subsequence of matches, since hunks cannot move text. The matches come in the new
 * text's order, and those picked are in the base's order too.
 */
export function* heaviestChain(matches: ReadonlyArray<Match>): Generator<void, ReadonlyArray<Match>, void> {
  if (matches.every((match, i) => i === 0 || endOf(matches[i - 1]!) <= match.a)) return matches

  // Matches are numbered from 1 here, so that 0 is the empty chain.
  const ends = Int32Array.from(matches, endOf).sort()
  const weight = new Float64Array(matches.length + 1)
  const predecessor = new Int32Array(matches.length + 1)
  // A Fenwick tree over `ends`, for the heaviest chain that ends at or before a place in the base.
  const tree = new Int32Array(matches.length + 1)
  const heaviestUpTo = (count: number): number => {
    let best = 0
    for (let slot = count; slot > 0; slot -= slot & -slot) if (weight[tree[slot]!]! > weight[best]!) best = tree[slot]!
    return best
  }

  for (let number = 1; number <= matches.length; number++) {
    if (number % MATCHES_IN_A_STEP === 1 && matches.length > MATCHES_IN_A_STEP) yield
    const match = matches[number - 1]!
    predecessor[number] = heaviestUpTo(countUpTo(ends, match.a))
    weight[number] = weight[predecessor[number]!]! + match.length
    for (let slot = countUpTo(ends, endOf(match)); slot < tree.length; slot += slot & -slot) {
      if (weight[number]! > weight[tree[slot]!]!) tree[slot] = number
    }
  }

  const chain: Array<Match> = []
  for (let number = heaviestUpTo(ends.length); number > 0; number = predecessor[number]!)
    chain.push(matches[number - 1]!)
  return chain.reverse()
}
