import * as Result from "#effect/Result"
import { expect } from "vitest"
import { Delta } from "../../src/index.js"
import { digest } from "./texts.js"

const expectWholeLines = (base: Uint8Array, delta: Uint8Array) => {
  const startsLine = (at: number) => at === 0 || base[at - 1] === 0x0a
  const hunks = Result.getOrThrow(Delta.hunks(delta))
  const broken = hunks.filter(({ start, end, bytes }, i) => {
    const isLast = end === base.length && i === hunks.length - 1
    return !startsLine(start) || !(isLast || (startsLine(end) && (bytes.at(-1) ?? 0x0a) === 0x0a))
  })
  expect(broken).toEqual([])
}

/** A diff whose deltas are known to give `text` by the plainest reading of the format, and to keep to lines if asked. */
export const checkedDiff = (base: Uint8Array, text: Uint8Array, wholeLines = false) => {
  const delta = Buffer.from(Delta.diff(base, text, { wholeLines }))
  const parts: Array<Uint8Array> = []
  let kept = 0
  for (let at = 0; at < delta.length; at += 12 + delta.readInt32BE(at + 8)) {
    parts.push(base.subarray(kept, delta.readInt32BE(at)), delta.subarray(at + 12, at + 12 + delta.readInt32BE(at + 8)))
    kept = delta.readInt32BE(at + 4)
  }
  expect(digest(Buffer.concat([...parts, base.subarray(kept)]))).toBe(digest(text))
  expect(digest(Result.getOrThrow(Delta.apply(base, delta)))).toBe(digest(text))
  if (wholeLines) expectWholeLines(base, delta)
  return delta
}
