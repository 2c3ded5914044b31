/**
 * Fixed binary layouts, declared once. A declaration yields a validating `Schema` codec, and accessors that read a
 * field in place for hot loops. Integers are big-endian.
 */
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"

/** Reads and writes a value, without validation, in the record that starts at byte `at`. */
export interface Accessor<A> {
  get(view: DataView, at: number): A
  set(view: DataView, at: number, value: A): void
}

/** A value of a fixed width. */
export interface Field<A> {
  /** In bytes. */
  readonly size: number
  /** The values that fit. */
  readonly schema: Schema.Schema<A>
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
  readonly codec: Schema.Schema<A, Uint8Array>
}

const integer = (size: number, min: number, max: number, placedAt: Field<number>["placedAt"]): Field<number> => ({
  size,
  schema: Schema.Int.pipe(Schema.between(min, max)),
  placedAt
})

/** An unsigned byte. */
export const u8: Field<number> = integer(1, 0, 0xff, (offset) => ({
  get: (view, at) => view.getUint8(at + offset),
  set: (view, at, value) => view.setUint8(at + offset, value)
}))

/** An unsigned 16-bit integer. */
export const u16: Field<number> = integer(2, 0, 0xffff, (offset) => ({
  get: (view, at) => view.getUint16(at + offset),
  set: (view, at, value) => view.setUint16(at + offset, value)
}))

/** An unsigned 32-bit integer. */
export const u32: Field<number> = integer(4, 0, 0xffffffff, (offset) => ({
  get: (view, at) => view.getUint32(at + offset),
  set: (view, at, value) => view.setUint32(at + offset, value)
}))

/** A signed 32-bit integer. */
export const i32: Field<number> = integer(4, -0x80000000, 0x7fffffff, (offset) => ({
  get: (view, at) => view.getInt32(at + offset),
  set: (view, at, value) => view.setInt32(at + offset, value)
}))

const wide = (high: Field<number>, max: number): Field<number> =>
  integer(high.size + 4, 0, max, (offset) => {
    const top = high.placedAt(offset)
    const bottom = offset + high.size
    return {
      get: (view, at) => top.get(view, at) * 2 ** 32 + view.getUint32(at + bottom),
      set: (view, at, value) => {
        top.set(view, at, Math.floor(value / 2 ** 32))
        view.setUint32(at + bottom, value >>> 0)
      }
    }
  })

/** An unsigned 48-bit integer. */
export const u48: Field<number> = wide(u16, 2 ** 48 - 1)

/** An unsigned 64-bit integer. Its schema refuses what a `number` cannot hold exactly. */
export const u64: Field<number> = wide(u32, Number.MAX_SAFE_INTEGER)

/** `size` raw bytes. The accessor gives a view of them, not a copy. */
export const bytes = (size: number): Field<Uint8Array> => ({
  size,
  schema: Schema.Uint8ArrayFromSelf.pipe(
    Schema.filter((value) => value.length === size || `expected ${size} bytes`, {
      arbitrary: () => (generate) => generate.uint8Array({ minLength: size, maxLength: size })
    })
  ),
  placedAt: (offset) => ({
    get: (view, at) => new Uint8Array(view.buffer, view.byteOffset + at + offset, size),
    set: (view, at, value) => {
      for (let i = 0; i < size; i++) view.setUint8(at + offset + i, value[i]!)
    }
  })
})

/** Splits an integer of up to 32 bits into bit fields, given by their widths from the least significant bit up. */
export const bits = <Name extends string>(
  whole: Field<number>,
  widths: Readonly<Record<Name, number>>
): Field<Readonly<Record<Name, number>>> => {
  let shift = 0
  const parts = (Object.entries(widths) as Array<[Name, number]>).map(([name, width]) => {
    const part = { name, shift, mask: 2 ** width - 1 }
    shift += width
    return part
  })
  return {
    size: whole.size,
    schema: schemaOfRecord(parts.map(({ name, mask }) => [name, Schema.Int.pipe(Schema.between(0, mask))])),
    placedAt: (offset) => {
      const accessor = whole.placedAt(offset)
      return {
        get: (view, at) => {
          const packed = accessor.get(view, at)
          const values = {} as Record<Name, number>
          for (const { name, shift, mask } of parts) values[name] = ((packed >>> shift) & mask) >>> 0
          return values
        },
        set: (view, at, values) =>
          accessor.set(view, at, parts.reduce((packed, { name, shift }) => packed | (values[name] << shift), 0) >>> 0)
      }
    }
  }
}

/** Lays out `fields` in the order written. `size` leaves room after them, which is ignored and written as zeros. */
export const struct = <Fields extends Readonly<Record<string, Omit<Field<unknown>, "schema"> & HasSchema>>>(
  fields: Fields,
  options?: { readonly size: number }
): Struct<Values<Fields>> => {
  type A = Values<Fields>
  let end = 0
  const placed = Object.entries(fields).map(([name, field]) => {
    const offset = end
    end += field.size
    return [name, { ...field.placedAt(offset), offset }] as const
  })
  const size = options?.size ?? end
  const schema = schemaOfRecord<A>(Object.entries(fields).map(([name, field]) => [name, field.schema]))
  const placedAt = (offset: number): Accessor<A> => ({
    get: (view, at) => {
      const values: Record<string, unknown> = {}
      for (const [name, field] of placed) values[name] = field.get(view, at + offset)
      return values as A
    },
    set: (view, at, values) => {
      for (const [name, field] of placed) field.set(view, at + offset, values[name])
    }
  })
  const accessor = placedAt(0)
  const codec = Schema.transformOrFail(bytes(size).schema, schema, {
    // A copy, so that the record does not change with its input.
    decode: (input) => ParseResult.succeed(accessor.get(new DataView(new Uint8Array(input).buffer), 0)),
    encode: (values) => {
      const output = new Uint8Array(size)
      accessor.set(new DataView(output.buffer), 0, values)
      return ParseResult.succeed(output)
    }
  })
  const accessors = Object.fromEntries(placed) as unknown as Struct<A>["fields"]
  return { ...accessor, size, schema, placedAt, codec, fields: accessors }
}

interface HasSchema {
  readonly schema: Schema.Schema.AnyNoContext
}

const schemaOfRecord = <A>(entries: ReadonlyArray<readonly [string, Schema.Schema.AnyNoContext]>): Schema.Schema<A> =>
  Schema.make<A>(Schema.Struct(Object.fromEntries(entries)).ast)
