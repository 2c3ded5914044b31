import type * as Effect from "effect/Effect"
import { HEADER, LENGTH } from "../kernel/delta/hunks.js"
import { lookUp } from "../kernel/read/lookup.js"
import type { TextReader } from "../kernel/read/TextReader.js"
import { copyOf } from "../kernel/read/texts.js"
import { baseFlaw } from "../kernel/index/flaws.js"
import { corrupt } from "../kernel/view/View.js"
import type { ReadError } from "../RevlogError.js"
import type { StoredDelta } from "./api.js"
import type { HandleState } from "./HandleState.js"
import { entryAt } from "./queries.js"
import { withReader } from "./withReader.js"

const fromNothing = (text: Uint8Array): Uint8Array => {
  const delta = new Uint8Array(HEADER + text.length)
  for (let i = 0; i < 4; i++) delta[LENGTH + i] = text.length >>> (24 - 8 * i)
  delta.set(text, HEADER)
  return delta
}

const expand = (reader: TextReader, rev: number, chunk: Uint8Array): StoredDelta => {
  const { view, chunks } = reader
  const flaw = baseFlaw(view.index, rev)
  if (flaw) throw corrupt(view, "index", flaw)
  const [entry, base] = [entryAt(view, rev), view.index.deltaBase(rev)]
  return base === rev
    ? { entry, base: -1, delta: fromNothing(chunks.fullText(rev, chunk)) }
    : { entry, base, delta: copyOf(reader.delta(rev)) }
}

export const storedDeltas = (
  state: HandleState,
  revs: ReadonlyArray<number>
): Effect.Effect<Array<StoredDelta>, ReadError> =>
  state.read((moment) =>
    withReader(moment, (reader) => {
      const chunks = reader.chunks.stored(revs.map((rev) => lookUp(reader.view, rev)))
      return revs.map((rev, at) => expand(reader, rev, chunks[at]!))
    })
  )
