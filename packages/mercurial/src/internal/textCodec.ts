import * as Result from "#effect/Result"
import { Bytes, type Codec, codecFrom } from "#effect/schema"
import type { Parsed } from "./format/Parsed.js"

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
