import { Bytes, type Codec, MapOf } from "#effect/schema"
import { sha1 } from "@noble/hashes/legacy.js"
import { copyBytes, createView } from "@noble/hashes/utils.js"
import * as Layout from "@revlog/core/layout"
import { compareUint8Arrays } from "uint8array-extras"
import { binaryCodec, Problem } from "./binaryCodec.js"

/** The values that a revision keeps beside its text, by 16-bit key. */
export type Sidedata = ReadonlyMap<number, Uint8Array>

const Header = Layout.struct({ count: Layout.u16 })
const Item = Layout.struct({ key: Layout.u16, length: Layout.u32, digest: Layout.bytes(20) })
const maxItems = 0xffff

const itemAt = (index: number): number => Header.size + index * Item.size

const decode = (bytes: Uint8Array): Sidedata | Problem => {
  const values = new Map<number, Uint8Array>()
  if (bytes.length === 0) return values
  if (bytes.length < Header.size) return new Problem("the container ends inside its count")
  const view = createView(bytes)
  const { count } = Header.get(view, 0)
  let start = itemAt(count)
  if (start > bytes.length) {
    const whole = Math.floor((bytes.length - Header.size) / Item.size)
    return new Problem(`the count is ${count}, but the container ends inside entry ${whole}`, whole)
  }
  for (let index = 0; index < count; index++) {
    const { key, length, digest } = Item.get(view, itemAt(index))
    if (values.has(key)) return new Problem(`key ${key} occurs twice`, index)
    if (start + length > bytes.length) return new Problem(`the ${length} bytes of key ${key} run past the end`, index)
    const value = copyBytes(bytes.subarray(start, start + length))
    if (compareUint8Arrays(sha1(value), digest) !== 0)
      return new Problem(`key ${key} does not match its SHA-1 digest`, index)
    values.set(key, value)
    start += length
  }
  return start === bytes.length ? values : new Problem(`${bytes.length - start} bytes follow the last value`)
}

const encode = (values: Sidedata): Uint8Array | Problem => {
  if (values.size === 0) return new Uint8Array()
  if (values.size > maxItems) return new Problem(`a container holds at most ${maxItems} values`)
  const items = [...values].sort(([a], [b]) => a - b)
  let start = itemAt(items.length)
  const bytes = new Uint8Array(items.reduce((size, [, value]) => size + value.length, start))
  const view = createView(bytes)
  Header.set(view, 0, { count: items.length })
  items.forEach(([key, value], index) => {
    Item.set(view, itemAt(index), { key, length: value.length, digest: sha1(value) })
    bytes.set(value, start)
    start += value.length
  })
  return bytes
}

/** Between what `log.sidedata(rev)` gives and its values, with each digest checked. No values are no bytes. */
export const Sidedata: Codec<Sidedata, Uint8Array> = binaryCodec(
  "Sidedata",
  MapOf(Layout.u16.schema, Bytes),
  decode,
  encode
)
