import type * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { PARTS } from "../../kernel/format/docket.js"
import type { RangedPart } from "../../kernel/read/RangeReader.js"
import { sizesOf, type Totals } from "../../kernel/view/Container.js"
import type { View } from "../../kernel/view/View.js"
import { planCopy } from "../../kernel/write/copy.js"
import type { ReadError, WriteError } from "../../RevlogError.js"
import type { OnProgress } from "../api.js"
import { type Bytes, type Decision, unrelated } from "../change.js"
import { runKernel, writeErrors } from "../errors.js"
import type { Readable } from "../withReader.js"
import { streamPieces } from "./pieces.js"

/** Makes the target's files the source's, after its first `same` revisions. Its result is the bytes to move. */
export const copyBytes = (
  source: Readable,
  target: View,
  same: number,
  onProgress: OnProgress | undefined
): Effect.Effect<Decision<number | undefined, ReadError>, WriteError> =>
  runKernel(writeErrors, () => {
    const { view } = source
    const { container, totals } = view
    let [done, total] = [0, 0]
    const rest = (part: RangedPart, kept: Totals): Bytes<ReadError> =>
      streamPieces(source, part, { start: kept[part], end: totals[part] }).pipe(
        Stream.map((piece) => (onProgress?.((done += piece.length), total), piece)),
        Stream.mapError(unrelated)
      )
    const plan = planCopy(view, target, same, rest)
    if (!plan) return { result: undefined }
    const [from, to] = [sizesOf(container, plan.kept), sizesOf(container, totals)]
    for (const part of PARTS) total += container.files[part] === undefined ? 0 : to[part] - from[part]
    return { result: total, plan }
  })
