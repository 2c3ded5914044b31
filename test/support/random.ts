/** A seeded source of test data. */
export const seeded = (seed: number) => {
  let state = Math.imul(seed + 1, 0x9e3779b1)
  const next = () => {
    state = (state + 0x6d2b79f5) | 0
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad)
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97)
    return (mixed ^ (mixed >>> 15)) >>> 0
  }
  /** From 0 up to, but not including, `bound`. */
  const below = (bound: number) => Math.floor((next() / 2 ** 32) * bound)
  return {
    below,
    chance: (probability: number) => next() / 2 ** 32 < probability,
    pick: <A>(items: ReadonlyArray<A>) => items[below(items.length)]!,
    bytes: (length: number) => {
      const bytes = new Uint8Array(length)
      for (let i = 0; i < length; i++) bytes[i] = next()
      return bytes
    }
  }
}

export type Random = ReturnType<typeof seeded>

/** How many times longer than usual the fuzzers run. */
export const fuzzScale = Number(process.env.REVLOG_FUZZ_SCALE ?? 1)

/** A text that is much like `base`, with some runs replaced, added or taken out. */
export const edited = (random: Random, base: Uint8Array, edits: number, longest: number): Uint8Array => {
  let text = Buffer.from(base)
  for (let count = 0; count < edits; count++) {
    const [at, added] = [random.below(text.length + 1), random.bytes(random.below(longest))]
    const run = random.chance(0.5) ? added : added.map((byte) => 97 + (byte % 3))
    text = Buffer.concat([text.subarray(0, at), run, text.subarray(at + random.below(longest))])
  }
  return new Uint8Array(text)
}
