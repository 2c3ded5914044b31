import type * as Effect from "effect/Effect"
import { HEADER, LENGTH } from "../kernel/delta/hunks.js"
import { baseProblem } from "../kernel/index/problems.js"
import { lookUp } from "../kernel/read/lookup.js"
import { ownDelta } from "../kernel/read/ownDelta.js"
import type { TextReader } from "../kernel/read/TextReader.js"
import { corrupt } from "../kernel/view/View.js"
import type { ReadError } from "../RevlogError.js"
import type { StoredDelta } from "./api.js"
import { entryAt } from "./queries.js"
import { type Readable, withReader } from "./withReader.js"

const [firstSlab, maxSlab] = [2 ** 11, 2 ** 18]

/** Allocates the deltas of one call from shared buffers, since a buffer for each costs more than expanding it. */
class Arena {
  private slab = new Uint8Array()
  private used = 0

  /** Copies `bytes`, with `zeros` zero bytes before them. */
  copy(bytes: Uint8Array, zeros: number): Uint8Array {
    const size = zeros + bytes.length
    if (this.used + size > this.slab.length) {
      this.slab = new Uint8Array(Math.max(size, Math.min(4 * this.slab.length || firstSlab, maxSlab)))
      this.used = 0
    }
    this.slab.set(bytes, this.used + zeros)
    return this.slab.subarray(this.used, (this.used += size))
  }
}

const deltaFromEmpty = (text: Uint8Array, arena: Arena): Uint8Array => {
  const delta = arena.copy(text, HEADER)
  for (let i = 0; i < 4; i++) delta[LENGTH + i] = text.length >>> (24 - 8 * i)
  return delta
}

const expand = (reader: TextReader, rev: number, chunk: Uint8Array, arena: Arena): StoredDelta => {
  const { view, chunks } = reader
  const problem = baseProblem(view.index, rev)
  if (problem) throw corrupt(view, "index", problem)
  const [entry, base] = [entryAt(view, rev), view.index.deltaBase(rev)]
  return base === rev
    ? { entry, base: -1, delta: deltaFromEmpty(chunks.fullText(rev, chunk), arena) }
    : { entry, base, delta: arena.copy(ownDelta(reader, rev, chunk), 0) }
}

export const storedDeltas = (
  readable: Readable,
  revs: ReadonlyArray<number>
): Effect.Effect<Array<StoredDelta>, ReadError> =>
  withReader(readable, (reader) => {
    const chunks = reader.chunks.stored(revs.map((rev) => lookUp(reader.view, rev)))
    const arena = new Arena()
    return revs.map((rev, at) => expand(reader, rev, chunks[at]!, arena))
  })
