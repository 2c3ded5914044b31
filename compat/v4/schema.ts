/** `#effect/schema` on Effect 4: the parts of `Schema` that the two majors spell differently. */
import * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SchemaTransformation from "effect/SchemaTransformation"

export {
  type Codec,
  encodeResult,
  fromJsonString,
  Literals,
  Natural,
  optionalKey,
  ReadonlyMap as MapOf,
  type SchemaError,
  Tuple,
  Uint8Array as Bytes,
  Union
} from "effect/Schema"

export type AnyCodec = Schema.Codec<unknown, unknown>

/** Its issues name the value that was refused, as they do on Effect 3. */
export const decodeResult = <A, I>(codec: Schema.Codec<A, I>): ((input: I) => Result.Result<A, Schema.SchemaError>) =>
  Schema.decodeResult(codec, { reportInput: true })

export const Defect = Schema.Defect()

export const integerBetween = (minimum: number, maximum: number): Schema.Codec<number> =>
  Schema.Int.check(Schema.isBetween({ minimum, maximum }))

export const stringMatching = (pattern: RegExp): Schema.String => Schema.String.check(Schema.isPattern(pattern))

export const bytesOfLength = (length: number): Schema.Codec<Uint8Array> =>
  Schema.Uint8Array.check(Schema.isBetweenLength(length, length, { message: `expected ${length} bytes` }))

/** A map that is encoded as an array of pairs. */
export const MapFromEntries = <K, V>(
  key: Schema.Codec<K>,
  value: Schema.Codec<V>
): Schema.Codec<ReadonlyMap<K, V>, ReadonlyArray<readonly [K, V]>> =>
  Schema.Array(Schema.Tuple([key, value])).pipe(
    Schema.decodeTo(
      Schema.ReadonlyMap(key, value),
      SchemaTransformation.transform<ReadonlyMap<K, V>, ReadonlyArray<readonly [K, V]>>({
        decode: (entries) => new Map(entries),
        encode: (map) => [...map]
      })
    )
  )

/** What is wrong with a value, and where in it. */
export interface Issue {
  readonly message: string
  readonly path?: ReadonlyArray<PropertyKey>
}

export const firstIssueOf = ({ issue }: Schema.SchemaError): Required<Issue> => {
  const { message, path = [] } = SchemaIssue.makeFormatterStandardSchemaV1()(issue).issues[0]!
  return { message, path: path.map((part) => (typeof part === "object" ? part.key : part)) }
}

/** A codec from two plain functions. `from` and `to` check what goes into them and comes out. */
export const codecFrom = <A, I>(
  from: Schema.Codec<I>,
  to: Schema.Codec<A, unknown>,
  functions: {
    readonly identifier?: string
    readonly decode: (input: I) => Result.Result<A, Issue>
    readonly encode: (value: A) => Result.Result<I, Issue>
  }
): Schema.Codec<A, I> => {
  const issueOf = ({ message, path = [] }: Issue): SchemaIssue.Issue => {
    const issue = new SchemaIssue.InvalidValue({ message })
    return path.length === 0 ? issue : new SchemaIssue.Pointer(path, issue)
  }
  const transformation = SchemaTransformation.transformEffect<A, I>({
    decode: (input) => Effect.fromResult(Result.mapError(functions.decode(input), issueOf)),
    encode: (value) => Effect.fromResult(Result.mapError(functions.encode(value), issueOf))
  })
  const { identifier } = functions
  const codec = from.pipe(Schema.decodeTo(Schema.toType(to), transformation))
  return identifier === undefined ? codec : codec.annotate({ identifier })
}

export { decodeUnknownEffect, encodeEffect } from "effect/Schema"

/** The same values, encoded as JSON where the schema knows how, as for a `Date` or an `Option`. */
export const jsonCodecOf = <A, I>(schema: Schema.Codec<A, I>): Schema.Codec<A, unknown> => Schema.toCodecJson(schema)
