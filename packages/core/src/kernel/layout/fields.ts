/** Fixed binary layouts as plain data, with accessors that read a field in place. Integers are big-endian. */

/** Reads and writes a value, without validation, in the record that starts at byte `at`. */
export interface Accessor<A> {
  get(view: DataView, at: number): A
  set(view: DataView, at: number, value: A): void
}

/** The values that a field may have. The shell makes a `Schema` of it. */
export type Domain =
  | { readonly _tag: "Integer"; readonly min: number; readonly max: number; readonly isWhole: boolean }
  | { readonly _tag: "Bytes"; readonly length: number }
  | { readonly _tag: "Record"; readonly fields: Readonly<Record<string, Domain>> }

export interface Placeable<A> {
  readonly size: number
  placedAt(offset: number): Accessor<A>
}

export interface Field<A> extends Placeable<A> {
  readonly domain: Domain
}

export type ValuesOf<Fields> = { readonly [K in keyof Fields]: Fields[K] extends Placeable<infer A> ? A : never }

/** Fields that follow one another with no gaps. */
export interface Placement<A> extends Placeable<A>, Accessor<A> {
  readonly fields: { readonly [K in keyof A]: Accessor<A[K]> & { readonly offset: number } }
}

export interface Struct<A> extends Placement<A>, Field<A> {}

export const mapValues = <A, B>(record: Readonly<Record<string, A>>, map: (value: A) => B): Record<string, B> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]))

/** An integer range. It is whole if `width` bits cannot hold any other value. */
const between = (min: number, max: number, width: number): Domain => ({
  _tag: "Integer",
  min,
  max,
  isWhole: max - min + 1 === 2 ** width
})

const integer = (size: number, min: number, max: number, placedAt: Field<number>["placedAt"]): Field<number> => ({
  size,
  domain: between(min, max, 8 * size),
  placedAt
})

export const u8: Field<number> = integer(1, 0, 0xff, (offset) => ({
  get: (view, at) => view.getUint8(at + offset),
  set: (view, at, value) => view.setUint8(at + offset, value)
}))

export const u16: Field<number> = integer(2, 0, 0xffff, (offset) => ({
  get: (view, at) => view.getUint16(at + offset),
  set: (view, at, value) => view.setUint16(at + offset, value)
}))

export const u32: Field<number> = integer(4, 0, 0xffffffff, (offset) => ({
  get: (view, at) => view.getUint32(at + offset),
  set: (view, at, value) => view.setUint32(at + offset, value)
}))

/** A signed 32-bit integer that may be no lower than `min`. */
export const i32From = (min: number): Field<number> =>
  integer(4, min, 0x7fffffff, (offset) => ({
    get: (view, at) => view.getInt32(at + offset),
    set: (view, at, value) => view.setInt32(at + offset, value)
  }))

export const i32: Field<number> = i32From(-0x80000000)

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

export const u48: Field<number> = wide(u16, 2 ** 48 - 1)

export const u64: Field<number> = wide(u32, Number.MAX_SAFE_INTEGER)

/** The accessor gives a view of the bytes, not a copy. */
export const bytes = (size: number): Field<Uint8Array> => ({
  size,
  domain: { _tag: "Bytes", length: size },
  placedAt: (offset) => ({
    get: (view, at) => new Uint8Array(view.buffer, view.byteOffset + at + offset, size),
    set: (view, at, value) => {
      for (let i = 0; i < size; i++) view.setUint8(at + offset + i, value[i]!)
    }
  })
})

/** `widths` go from the least significant bit up. */
export const bits = <Name extends string>(
  whole: Placeable<number>,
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
    domain: { _tag: "Record", fields: mapValues<number, Domain>(widths, (width) => between(0, 2 ** width - 1, width)) },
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

/** Lays out `fields` in the order written. `size` leaves room after them. */
export const place = <A>(fields: Readonly<Record<string, Placeable<unknown>>>, size?: number): Placement<A> => {
  let end = 0
  const accessors = mapValues(fields, (field) => {
    const offset = end
    end += field.size
    return { ...field.placedAt(offset), offset }
  })
  const placed = Object.entries(accessors)
  const placedAt = (offset: number): Accessor<A> => ({
    get: (view, at) => {
      const values: Record<string, unknown> = {}
      for (const [name, field] of placed) values[name] = field.get(view, at + offset)
      return values as A
    },
    set: (view, at, values) => {
      for (const [name, field] of placed) field.set(view, at + offset, values[name as keyof A])
    }
  })
  return { ...placedAt(0), size: size ?? end, placedAt, fields: accessors as Placement<A>["fields"] }
}

/** Whether the integers of a record lie in their domains. It reads only those whose bytes can hold other values. */
export const rangeCheckOf = <A>({ domain, fields }: Struct<A>): ((view: DataView, at: number) => boolean) => {
  const narrow = Object.entries(domain._tag === "Record" ? domain.fields : {}).flatMap(([name, range]) =>
    range._tag === "Integer" && !range.isWhole ? [{ ...range, field: fields[name as keyof A] as Accessor<number> }] : []
  )
  return (view, at) => {
    for (const { field, min, max } of narrow) {
      const value = field.get(view, at)
      if (value < min || value > max) return false
    }
    return true
  }
}

export const struct = <Fields extends Readonly<Record<string, Field<unknown>>>>(
  fields: Fields,
  size?: number
): Struct<ValuesOf<Fields>> => ({
  ...place<ValuesOf<Fields>>(fields, size),
  domain: { _tag: "Record", fields: mapValues(fields, ({ domain }) => domain) }
})
