/** From a layout's declaration to its `Schema`. */
import * as Result from "#effect/Result"
import {
  type AnyCodec,
  bytesOfLength,
  type Codec,
  codecFrom,
  decodeResult,
  firstIssueOf,
  integerBetween
} from "#effect/schema"
import * as Schema from "effect/Schema"
import { type Accessor, type Domain, mapValues } from "../kernel/layout/fields.js"

/** Casts a schema to the type that the layout declares, which TypeScript cannot derive from a `Domain`. */
const allowing = <A>(schema: AnyCodec): Codec<A> => schema as Codec<A>

export const schemaOfRecord = <A>(fields: Record<string, AnyCodec>): Codec<A> => allowing(Schema.Struct(fields))

export const schemaOf = <A>(domain: Domain): Codec<A> => {
  switch (domain._tag) {
    case "Integer":
      return allowing(integerBetween(domain.min, domain.max))
    case "Bytes":
      return allowing(bytesOfLength(domain.length))
    case "Record":
      return schemaOfRecord(mapValues(domain.fields, schemaOf))
  }
}

type Sized<A> = Accessor<A> & { readonly size: number }

/** Between exactly the bytes of `layout` and a record that `schema` allows. */
export const codecWith = <A>(layout: Sized<A>, schema: Codec<A>): Codec<A, Uint8Array> =>
  codecFrom(bytesOfLength(layout.size), schema, {
    // A copy, so that the record does not change with its input.
    decode: (input) => Result.succeed(layout.get(new DataView(new Uint8Array(input).buffer), 0)),
    encode: (values) => {
      const output = new Uint8Array(layout.size)
      layout.set(new DataView(output.buffer), 0, values)
      return Result.succeed(output)
    }
  })

export const codecOf = <A>(layout: Sized<A> & { readonly domain: Domain }): Codec<A, Uint8Array> =>
  codecWith(layout, schemaOf(layout.domain))

/** Why `codec` refuses `bytes`, if it does. */
export const validationErrorOf = (codec: AnyCodec, bytes: Uint8Array): string | undefined => {
  const decoded = decodeResult(codec)(bytes)
  if (Result.isSuccess(decoded)) return undefined
  const { path, message } = firstIssueOf(Result.failureOf(decoded))
  return `its field ${path.join(".")} is out of range (${message})`
}
