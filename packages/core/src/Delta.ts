/** Deltas in Mercurial's encoding, outside any revlog. */
import { fail, type Result, succeed } from "#effect/Result"
import * as Schema from "effect/Schema"
import { Malformed, TooLarge } from "./kernel/bytes/Malformed.js"
import { diff as diffTexts } from "./kernel/delta/diff.js"
import { Fold } from "./kernel/delta/Fold.js"
import { forEachHunk, patch, patchedSize } from "./kernel/delta/hunks.js"
import { MAX_TEXT_SIZE } from "./kernel/format/entries.js"

/** The bytes are no delta, or none for that base. */
export class BadDelta extends Schema.TaggedError<BadDelta>()("BadDelta", { detail: Schema.String }) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot patch the text: ${this.detail}.`
  }
}

/** The delta that turns `base` into `text`. With `wholeLines`, each hunk replaces whole lines with whole lines. */
export const diff = (
  base: Uint8Array,
  text: Uint8Array,
  options?: { readonly wholeLines?: boolean | undefined }
): Uint8Array => diffTexts(base, text, options?.wholeLines ?? false)

const checked = <A>(parse: () => A): Result<A, BadDelta> => {
  try {
    return succeed(parse())
  } catch (error) {
    if (!(error instanceof Malformed || error instanceof TooLarge)) throw error
    return fail(new BadDelta({ detail: error.message }))
  }
}

/** The text that `delta` makes of `base`. */
export const apply = (base: Uint8Array, delta: Uint8Array): Result<Uint8Array, BadDelta> =>
  checked(() => {
    const size = patchedSize(delta, base.length)
    if (size > MAX_TEXT_SIZE) throw new TooLarge(size)
    const text = new Uint8Array(size)
    patch(base, delta, text)
    return text
  })

/**
 * The text that `deltas` make of `base`, one after the other, with one copy of it. `allocate` gives the memory for a
 * text of that size, which may have been used before; it must not apply deltas itself.
 */
export const applyAll = (
  base: Uint8Array,
  deltas: ReadonlyArray<Uint8Array>,
  allocate: (size: number) => Uint8Array = (size) => new Uint8Array(size)
): Result<Uint8Array, BadDelta> =>
  checked(() => {
    const fold = new Fold(base, MAX_TEXT_SIZE)
    for (const delta of deltas) fold.add(delta)
    const text = allocate(fold.size).subarray(0, fold.size)
    fold.writeTo(text)
    return text
  })

/** Replaces the bytes of the base from `start` up to `end`. */
export interface Hunk {
  readonly start: number
  readonly end: number
  /** A view of the delta. */
  readonly bytes: Uint8Array
}

/** The hunks of `delta`, in order. */
export const hunks = (delta: Uint8Array): Result<ReadonlyArray<Hunk>, BadDelta> =>
  checked(() => {
    const found: Array<Hunk> = []
    patchedSize(delta, MAX_TEXT_SIZE)
    forEachHunk(delta, (start, end, at, length) => found.push({ start, end, bytes: delta.subarray(at, at + length) }))
    return found
  })
