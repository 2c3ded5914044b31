/** Pairs of texts that make other diffs quadratic, or large. */
import { MemoryStore } from "@revlog/backend-memory"
import { type Compression, Delta, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { seeded } from "../../test/support/random.js"
import { longestStall, onDisk, timed, upTo } from "./support.js"

const random = seeded(1)
const noNewlines = (size: number): Uint8Array => random.bytes(size).map((byte) => (byte === 0x0a ? 0 : byte))

/** Inserts `length` random bytes at `count` places. */
const withInsertions = (base: Uint8Array, count: number, length: number): Uint8Array => {
  const cuts = [0, ...upTo(count).map(() => random.below(base.length)), base.length].sort((a, b) => a - b)
  const parts = upTo(count + 1).map((i) => base.subarray(cuts[i], cuts[i + 1]))
  return Buffer.concat(parts.flatMap((part, i) => (i === 0 ? [part] : [noNewlines(length), part])))
}

const edited = (base: Uint8Array, count: number, length: number) => [base, withInsertions(base, count, length)] as const

const pairs = {
  "one repeated line, an edit in every 50 kB": (size: number) =>
    edited(Buffer.alloc(size, "the same line, again and again\n"), size / 50_000, 10),
  "lines, shuffled": (size: number) => {
    const lines = upTo(size / 40).map(
      (i) => `${Buffer.from(random.bytes(15)).toString("hex")} ${String(i).padStart(8)}\n`
    )
    return [Buffer.from(lines.join("")), Buffer.from(lines.sort().join(""))] as const
  },
  "binary with no newline, an edit in every 50 kB": (size: number) => edited(noNewlines(size), size / 50_000, 10),
  "binary with no newline, unrelated": (size: number) => [noNewlines(size), noNewlines(size)] as const,
  "random bytes, one insertion of 100": (size: number) => edited(random.bytes(size), 1, 100)
}

export type DiffCase = keyof typeof pairs
export const diffCases = Object.keys(pairs) as Array<DiffCase>

export const diffCase = (name: DiffCase, size: number) =>
  Effect.gen(function* () {
    const [base, text] = pairs[name](size)
    const millis = yield* timed(Effect.sync(() => Delta.diff(base, text)))
    const log = yield* Revlog.open("log.i", { create: true, compression: "none" })
    const { chunkLength } = yield* Effect.andThen(log.add(base), log.add(text))
    return { millis, chunkLength }
  }).pipe(Effect.scoped, Effect.provide(MemoryStore.layer))

/** The longest stall while both texts are added on disk. */
export const stallOfAdds = (name: DiffCase, size: number, compression: Compression, root: string) =>
  Revlog.open("log.i", { create: true, compression }).pipe(
    Effect.flatMap((log) => longestStall(Effect.forEach(pairs[name](size), (text) => log.add(text)))),
    Effect.scoped,
    Effect.provide(onDisk(root))
  )
