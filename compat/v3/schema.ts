/** `#effect/schema` on Effect 3. `../v4/schema.ts` says what each name is for. */
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"

export type { ParseError as SchemaError } from "effect/ParseResult"
export {
  decodeEither as decodeResult,
  Defect,
  encodeEither as encodeResult,
  NonNegativeInt as Natural,
  parseJson as fromJsonString,
  type Schema as Codec,
  Uint8ArrayFromSelf as Bytes
} from "effect/Schema"

export type AnyCodec = Schema.Schema.AnyNoContext

export const Literals = <const L extends readonly [string, ...Array<string>]>(literals: L): Schema.Literal<[...L]> =>
  Schema.Literal<[...L]>(...literals)

export const Union = <const M extends readonly [AnyCodec, AnyCodec, ...Array<AnyCodec>]>(
  members: M
): Schema.Union<[...M]> => Schema.Union<[...M]>(...members)

export const Tuple = <const E extends ReadonlyArray<AnyCodec>>(elements: E): Schema.Tuple<[...E]> =>
  Schema.Tuple<[...E]>(...elements)

export const optionalKey = <S extends AnyCodec>(schema: S): Schema.optionalWith<S, { exact: true }> =>
  Schema.optionalWith(schema, { exact: true })

export const MapOf = <K extends AnyCodec, V extends AnyCodec>(key: K, value: V): Schema.ReadonlyMapFromSelf<K, V> =>
  Schema.ReadonlyMapFromSelf({ key, value })

export const integerBetween = (minimum: number, maximum: number): Schema.Schema<number> =>
  Schema.Int.pipe(Schema.between(minimum, maximum))

export const stringMatching = (pattern: RegExp): Schema.filter<typeof Schema.String> =>
  Schema.String.pipe(Schema.pattern(pattern))

export const bytesOfLength = (length: number): Schema.Schema<Uint8Array> =>
  Schema.Uint8ArrayFromSelf.pipe(
    Schema.filter((value) => value.length === length || `expected ${length} bytes`, {
      arbitrary: () => (generate) => generate.uint8Array({ minLength: length, maxLength: length })
    })
  )

export const MapFromEntries = <K, V>(
  key: Schema.Schema<K>,
  value: Schema.Schema<V>
): Schema.Schema<ReadonlyMap<K, V>, ReadonlyArray<readonly [K, V]>> => Schema.ReadonlyMap({ key, value })

export interface Issue {
  readonly message: string
  readonly path?: ReadonlyArray<PropertyKey>
}

export const firstIssueOf = (error: ParseResult.ParseError): Required<Issue> =>
  ParseResult.ArrayFormatter.formatErrorSync(error)[0]!

export const codecFrom = <A, I, Encoded>(
  from: Schema.Schema<I>,
  to: Schema.Schema<A, Encoded>,
  functions: {
    readonly identifier?: string
    readonly decode: (input: I) => Either.Either<A, Issue>
    readonly encode: (value: A) => Either.Either<I, Issue>
  }
): Schema.Schema<A, I> => {
  const about =
    (input: unknown) =>
    ({ message, path = [] }: Issue): ParseResult.ParseIssue =>
      path.reduceRight<ParseResult.ParseIssue>(
        (issue, key) => new ParseResult.Pointer(key, input, issue),
        new ParseResult.Type(to.ast, input, message)
      )
  const codec = Schema.transformOrFail(from, Schema.typeSchema(to), {
    decode: (input) => Either.mapLeft(functions.decode(input), about(input)),
    encode: (value) => Either.mapLeft(functions.encode(value), about(value))
  })
  const { identifier } = functions
  return identifier === undefined ? codec : codec.annotations({ identifier })
}

export { decodeUnknown as decodeUnknownEffect, encode as encodeEffect } from "effect/Schema"

export const jsonCodecOf = <A, I>(schema: Schema.Schema<A, I>): Schema.Schema<A, unknown> =>
  schema as unknown as Schema.Schema<A, unknown>
