import { createHash } from "node:crypto"
import type { Random } from "../../../../test/support/random.js"
import { utf8 } from "../../../../test/support/text.js"

export const joined = (...parts: Array<Uint8Array>) => new Uint8Array(Buffer.concat(parts))

/** For comparing: vitest takes seconds to compare long arrays itself. */
export const digest = (bytes: Uint8Array | undefined) =>
  bytes && `${bytes.length}:${createHash("sha1").update(bytes).digest("hex")}`

export const lines = (random: Random, count: number) =>
  utf8(Array.from({ length: count }, () => `entry ${random.below(50)} = ${random.below(1e9).toString(36)}\n`).join(""))

/** The text after a few insertions, deletions, moves and repetitions. */
export const edited = (random: Random, text: Uint8Array) => {
  for (let edits = 1 + random.below(4); edits > 0; edits--) {
    const start = random.below(text.length + 1)
    const end = Math.min(text.length, start + random.below(random.chance(0.1) ? 2000 : 60))
    const from = random.below(text.length + 1)
    const inserted = random.pick([
      () => lines(random, random.below(4)),
      () => random.bytes(random.below(40)),
      () => text.subarray(from, from + random.below(300)),
      () => new Uint8Array()
    ])()
    text = joined(text.subarray(0, start), inserted, text.subarray(end))
  }
  return text
}

/** Versions of one document, each a line longer than the last. */
export const drafts = (random: Random, count: number, firstLines = 60) => {
  const texts = [lines(random, firstLines)]
  while (texts.length < count) texts.push(joined(texts.at(-1)!, lines(random, 1)))
  return texts
}
