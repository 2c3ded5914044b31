import type * as Effect from "effect/Effect"
import { oneHunk } from "../kernel/delta/encodeDelta.js"
import { baseProblem } from "../kernel/index/problems.js"
import { lookUp } from "../kernel/read/lookup.js"
import { ownDelta } from "../kernel/read/ownDelta.js"
import type { TextReader } from "../kernel/read/TextReader.js"
import { corrupt } from "../kernel/view/View.js"
import type { ReadError } from "../RevlogError.js"
import type { StoredDelta } from "./api.js"
import { entryAt } from "./queries.js"
import { type Readable, withReader } from "./withReader.js"

const expand = (reader: TextReader, rev: number, chunk: Uint8Array): StoredDelta => {
  const { view, chunks } = reader
  const problem = baseProblem(view.index, rev)
  if (problem) throw corrupt(view, "index", problem)
  const [entry, base] = [entryAt(view, rev), view.index.deltaBase(rev)]
  return base === rev
    ? { entry, base: -1, delta: oneHunk(0, 0, chunks.fullText(rev, chunk)) }
    : { entry, base, delta: new Uint8Array(ownDelta(reader, rev, chunk)) }
}

export const storedDeltas = (
  readable: Readable,
  revs: ReadonlyArray<number>
): Effect.Effect<Array<StoredDelta>, ReadError> =>
  withReader(readable, (reader) => {
    const chunks = reader.chunks.stored(revs.map((rev) => lookUp(reader.view, rev)))
    return revs.map((rev, at) => expand(reader, rev, chunks[at]!))
  })
