/** From a layout's declaration to its `Schema`. */
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { type Accessor, type Domain, mapValues } from "../kernel/layout/fields.js"

export const schemaOfRecord = <A>(fields: Record<string, Schema.Schema.AnyNoContext>): Schema.Schema<A> =>
  Schema.make<A>(Schema.Struct(fields).ast)

const schemaOfBytes = (size: number): Schema.Schema<Uint8Array> =>
  Schema.Uint8ArrayFromSelf.pipe(
    Schema.filter((value) => value.length === size || `expected ${size} bytes`, {
      arbitrary: () => (generate) => generate.uint8Array({ minLength: size, maxLength: size })
    })
  )

export const schemaOf = <A>(domain: Domain): Schema.Schema<A> => {
  switch (domain._tag) {
    case "Integer":
      return Schema.make(Schema.Int.pipe(Schema.between(domain.min, domain.max)).ast)
    case "Bytes":
      return Schema.make(schemaOfBytes(domain.length).ast)
    case "Record":
      return schemaOfRecord(mapValues(domain.fields, schemaOf))
  }
}

type Sized<A> = Accessor<A> & { readonly size: number }

/** Between exactly the bytes of `layout` and a record that `schema` allows. */
export const codecWith = <A>(layout: Sized<A>, schema: Schema.Schema<A>): Schema.Schema<A, Uint8Array> =>
  Schema.transformOrFail(schemaOfBytes(layout.size), schema, {
    // A copy, so that the record does not change with its input.
    decode: (input) => ParseResult.succeed(layout.get(new DataView(new Uint8Array(input).buffer), 0)),
    encode: (values) => {
      const output = new Uint8Array(layout.size)
      layout.set(new DataView(output.buffer), 0, values)
      return ParseResult.succeed(output)
    }
  })

export const codecOf = <A>(layout: Sized<A> & { readonly domain: Domain }): Schema.Schema<A, Uint8Array> =>
  codecWith(layout, schemaOf(layout.domain))

/** Why `codec` refuses `bytes`, if it does. */
export const objectionOf = (codec: Schema.Schema.AnyNoContext, bytes: Uint8Array): string | undefined => {
  const decoded = Schema.decodeEither(codec)(bytes)
  if (decoded._tag === "Right") return undefined
  const { path, message } = ParseResult.ArrayFormatter.formatErrorSync(decoded.left)[0]!
  return `its field ${path.join(".")} is out of range (${message})`
}
