import type { Node } from "@revlog/core"
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"

/** A value, or a clause that says why there is none. */
export type Parsed<A> = Either.Either<A, string>

export const isNode = (text: string): text is Node => /^[0-9a-f]{40}$/.test(text)

/** A codec from two plain functions. Hot paths call `parse` themselves, and skip the validation of its result. */
export const textCodec = <A, I>(
  identifier: string,
  value: Schema.Schema<A, I>,
  parse: (text: Uint8Array) => Parsed<A>,
  format: (value: A) => Parsed<Uint8Array>
): Schema.Schema<A, Uint8Array> =>
  Schema.transformOrFail(Schema.Uint8ArrayFromSelf, Schema.typeSchema(value), {
    decode: (text, _, ast) => Either.mapLeft(parse(text), (flaw) => new ParseResult.Type(ast, text, flaw)),
    encode: (input, _, ast) => Either.mapLeft(format(input), (flaw) => new ParseResult.Type(ast, input, flaw))
  }).annotations({ identifier })
