import * as Result from "#effect/Result"
import { Bytes, type Codec, codecFrom, type Issue } from "#effect/schema"

/** What is wrong with a block or a value, and in which of its entries. */
export class Problem {
  constructor(
    readonly message: string,
    readonly entry?: number
  ) {}
}

const toResult = <A>(result: A | Problem): Result.Result<A, Issue> =>
  result instanceof Problem
    ? Result.fail({ message: result.message, path: result.entry === undefined ? [] : [result.entry] })
    : Result.succeed(result)

/** Makes a codec from two plain functions. A problem becomes a parse issue whose path is the entry's number. */
export const binaryCodec = <A>(
  identifier: string,
  value: Codec<A>,
  decode: (bytes: Uint8Array) => A | Problem,
  encode: (value: A) => Uint8Array | Problem
): Codec<A, Uint8Array> =>
  codecFrom(Bytes, value, {
    identifier,
    decode: (bytes) => toResult(decode(bytes)),
    encode: (input) => toResult(encode(input))
  })
