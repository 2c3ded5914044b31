import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"

/** What is wrong with a block or a value, and in which of its entries. */
export class Flaw {
  constructor(
    readonly message: string,
    readonly entry?: number
  ) {}
}

/** A codec from two plain functions. A flaw becomes a parse issue whose path is the entry's number. */
export const binaryCodec = <A>(
  identifier: string,
  value: Schema.Schema<A>,
  decode: (bytes: Uint8Array) => A | Flaw,
  encode: (value: A) => Uint8Array | Flaw
): Schema.Schema<A, Uint8Array> => {
  const settle = <B>(input: unknown, result: B | Flaw): Either.Either<B, ParseResult.ParseIssue> => {
    if (!(result instanceof Flaw)) return Either.right(result)
    const issue = new ParseResult.Type(value.ast, input, result.message)
    return Either.left(result.entry === undefined ? issue : new ParseResult.Pointer(result.entry, input, issue))
  }
  return Schema.transformOrFail(Schema.Uint8ArrayFromSelf, value, {
    decode: (bytes) => settle(bytes, decode(bytes)),
    encode: (input) => settle(input, encode(input))
  }).annotations({ identifier })
}
