import * as Result from "#effect/Result"
import { Bytes, type Codec, codecFrom } from "#effect/schema"
import type { Node } from "@revlog/core"

/** A value, or a clause that says why there is none. */
export type Parsed<A> = Result.Result<A, string>

export const isNode = (text: string): text is Node => /^[0-9a-f]{40}$/.test(text)

/** A codec from two plain functions. Hot paths call `parse` themselves, and skip the validation of its result. */
export const textCodec = <A, I>(
  identifier: string,
  value: Codec<A, I>,
  parse: (text: Uint8Array) => Parsed<A>,
  format: (value: A) => Parsed<Uint8Array>
): Codec<A, Uint8Array> =>
  codecFrom(Bytes, value, {
    identifier,
    decode: (text) => Result.mapError(parse(text), (message) => ({ message })),
    encode: (input) => Result.mapError(format(input), (message) => ({ message }))
  })
