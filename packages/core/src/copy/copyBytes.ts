import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { PARTS } from "../format/docket.js"
import type { CopyOptions } from "../revlog/api.js"
import type { WriteError } from "../revlog/RevlogError.js"
import { type Container, emptyExtent, extentOf, makeContainer, sizesOf } from "../storage/Container.js"
import { cutEdits, encodeIndex, removeEdits, trimEdits, writeEdits } from "../storage/edits.js"
import { type RangedPart, streamRange } from "../storage/fetch.js"
import type { View } from "../storage/History.js"
import type { Session } from "../write/Session.js"

const isAlike = (a: Container, b: Container): boolean =>
  a.header.format === b.header.format &&
  a.header.flags === b.header.flags &&
  a.docket?.sizeBits === b.docket?.sizeBits &&
  PARTS.every((part) => a.files[part] === b.files[part])

/** Makes the target's files the source's, in one commit that keeps what they have in common. Returns the bytes written. */
export const copyBytes: (source: View, session: Session, options: CopyOptions) => Effect.Effect<number, WriteError> =
  Effect.fnUntraced(function* (source, session, { onProgress }) {
    const { history, extent } = source
    const target = session.view
    const container = makeContainer(session.settings, source.container.header, source.container.docket)
    const isCompatible = !target.damage && isAlike(container, target.container)
    const same = isCompatible
      ? history.index.sameEntries(target.history.index, Math.min(extent.revisions, target.extent.revisions))
      : 0
    const isWhole = same === target.extent.revisions
    // An empty revlog without a docket has no header to differ in.
    const isEqual =
      isWhole &&
      same === extent.revisions &&
      (isCompatible || !(container.docket || target.container.docket || target.damage))
    if (isEqual && target.exists) return 0

    const kept = same === 0 ? emptyExtent : isWhole ? target.extent : extentOf(container, history.index, same)
    const index = encodeIndex(container, history.index, history.resident.subarray(), kept, extent)
    const [from, to] = [sizesOf(container, kept), sizesOf(container, extent)]
    const total = PARTS.reduce(
      (sum, part) => sum + (container.files[part] === undefined ? 0 : to[part] - from[part]),
      0
    )
    let done = 0
    const rest = (part: RangedPart) =>
      Stream.tap(streamRange(history, part, { start: from[part], end: to[part] }), ({ length }) =>
        Effect.sync(() => onProgress?.((done += length), total))
      )
    const content = { index, data: rest("data"), sidedata: rest("sidedata") }

    const edits =
      same > 0
        ? [...(isWhole ? trimEdits : cutEdits)(target, kept), ...writeEdits("append", container, content, extent)]
        : target.exists || target.damage || container.docket
          ? [...writeEdits("replace", container, content, extent), ...removeEdits(target, container)]
          : writeEdits("append", container, content, extent)
    const bytes = yield* session.rewrite(edits)
    onProgress?.(total, total)
    return bytes
  })
