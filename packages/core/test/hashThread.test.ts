import { createHash } from "node:crypto"
import { setTimeout } from "node:timers/promises"
import { expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { HashThread } from "../src/platform/engines/HashThread.js"

const sha1 = (...parts: Array<Uint8Array>) => createHash("sha1").update(Buffer.concat(parts)).digest()
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex")

it("digests are right, whoever computes them, and whenever or whether they are collected", async () => {
  const random = seeded(1)
  const pool = random.bytes(300_000)
  const counts = { collected: 0, hashedHere: 0 }
  const thread = new HashThread((input) => (counts.hashedHere++, sha1(input)))
  const waiting: Array<[() => Uint8Array, string]> = []

  // Until the thread has started, and has done a good share.
  while (counts.collected - counts.hashedHere < 500) {
    const [prefix, text] = [random.bytes(40), pool.slice(random.below(pool.length))]
    const digest = thread.start(prefix, text)
    if (digest && random.chance(0.9)) waiting.push([digest, hex(sha1(prefix, text))])
    text.fill(0)
    if (random.chance(0.05)) await setTimeout(1)
    while (waiting.length > 0 && random.chance(0.4)) {
      const [digest, expected] = waiting.splice(random.below(waiting.length), 1)[0]!
      expect(hex(digest())).toBe(expected)
      counts.collected++
    }
  }
  expect(counts.hashedHere).toBeGreaterThan(0)
})
