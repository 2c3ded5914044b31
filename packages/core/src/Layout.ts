/**
 * Fixed binary layouts, declared once. A declaration yields a validating `Schema` codec, and accessors that read a
 * field in place for hot loops. Integers are big-endian.
 */
import type { AnyCodec, Codec } from "#effect/schema"
import * as Plain from "./kernel/layout/fields.js"
import type { Accessor } from "./kernel/layout/fields.js"
import { codecWith, schemaOf, schemaOfRecord } from "./shell/schemas.js"

export type { Accessor }

/** A value of a fixed width. */
export interface Field<A> {
  /** In bytes. */
  readonly size: number
  /** The values that fit. */
  readonly schema: Codec<A>
  /** The accessor for this field when it lies `offset` bytes into its record. */
  placedAt(offset: number): Accessor<A>
}

/** The values of named fields. */
export type Values<Fields> = { readonly [K in keyof Fields]: Fields[K] extends Field<infer A> ? A : never }

/** Fields that follow one another with no gaps. A struct is a field too, so structs nest. */
export interface Struct<A> extends Field<A>, Accessor<A> {
  /** An accessor for each field, with its offset in the record. */
  readonly fields: { readonly [K in keyof A]: Accessor<A[K]> & { readonly offset: number } }
  /** Between exactly `size` bytes and a record. */
  readonly codec: Codec<A, Uint8Array>
}

const withSchema = <A>({ size, domain, placedAt }: Plain.Field<A>): Field<A> => ({
  size,
  schema: schemaOf(domain),
  placedAt
})

/** An unsigned byte. */
export const u8: Field<number> = withSchema(Plain.u8)

/** An unsigned 16-bit integer. */
export const u16: Field<number> = withSchema(Plain.u16)

/** An unsigned 32-bit integer. */
export const u32: Field<number> = withSchema(Plain.u32)

/** A signed 32-bit integer. */
export const i32: Field<number> = withSchema(Plain.i32)

/** An unsigned 48-bit integer. */
export const u48: Field<number> = withSchema(Plain.u48)

/** An unsigned 64-bit integer. Its schema refuses what a `number` cannot hold exactly. */
export const u64: Field<number> = withSchema(Plain.u64)

/** `size` raw bytes. The accessor gives a view of them, not a copy. */
export const bytes = (size: number): Field<Uint8Array> => withSchema(Plain.bytes(size))

/** Splits an integer of up to 32 bits into bit fields, given by their widths from the least significant bit up. */
export const bits = <Name extends string>(
  whole: Field<number>,
  widths: Readonly<Record<Name, number>>
): Field<Readonly<Record<Name, number>>> => withSchema(Plain.bits(whole, widths))

/** Lays out `fields` in the order written. `size` leaves room after them, which is ignored and written as zeros. */
export const struct = <Fields extends Readonly<Record<string, Omit<Field<unknown>, "schema"> & HasSchema>>>(
  fields: Fields,
  options?: { readonly size: number }
): Struct<Values<Fields>> => {
  const placement = Plain.place<Values<Fields>>(fields, options?.size)
  const schema = schemaOfRecord<Values<Fields>>(Plain.mapValues(fields, ({ schema }) => schema))
  return { ...placement, schema, codec: codecWith(placement, schema) }
}

interface HasSchema {
  readonly schema: AnyCodec
}
