import { createView } from "@noble/hashes/utils.js"
import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { Malformed } from "../bytes/Malformed.js"
import { chunkHeaders, type Compression, compressionOfHeader } from "../chunk/chunk.js"
import { type Field, struct, type Struct, u32, u64, u8 } from "../layout/fields.js"
import { headerLayout } from "./header.js"

/** The three files of a revlog, in the order in which a docket lists them. */
export const PARTS = ["index", "data", "sidedata"] as const
export type Part = (typeof PARTS)[number]
export type PerPart<A> = Readonly<Record<Part, A>>

export const perPart = <A>(make: (part: Part) => A): PerPart<A> => ({
  index: make("index"),
  data: make("data"),
  sidedata: make("sidedata")
})

export interface DocketFile {
  readonly uid: string
  /** The committed size. Bytes beyond it are invisible. */
  readonly size: number
}

export interface Docket {
  readonly sizeBits: 32 | 64
  readonly engine: Compression
  readonly files: PerPart<DocketFile>
  /** Files that an earlier censoring replaced, and left behind for their readers. */
  readonly retired: PerPart<ReadonlyArray<DocketFile>>
}

const fixedPart = (size: Field<number>) =>
  struct({
    header: headerLayout,
    names: struct(perPart(() => struct({ uidLength: u8, retiredCount: u8 }))),
    sizes: struct(perPart(() => struct({ committed: size, pending: size }))),
    engine: u8
  })

/** Mercurial 6.4 widened the sizes, and nothing in the file says so. */
export const docketLayouts = { 32: fixedPart(u32), 64: fixedPart(u64) }

export const retiredLayout = struct({ uidLength: u8, size: u32 })

const EXTENSIONS: PerPart<string> = { index: "idx", data: "dat", sidedata: "sda" }

/** What follows the revlog's name in the name of one of its files. */
export const endingOf = (part: Part, { uid }: DocketFile): string => `-${uid}.${EXTENSIONS[part]}`

const decodeWith = (bytes: Uint8Array, sizeBits: 32 | 64): Docket => {
  const view = createView(bytes)
  let at = 0
  const advance = (length: number): number => {
    if (at + length > bytes.length) throw new Malformed("it is cut short")
    return (at += length) - length
  }
  const takeUid = (length: number): string => {
    const uid = String.fromCharCode(...bytes.subarray(advance(length), at))
    // A UID becomes part of a file's name, so it must not be able to name a folder.
    if (!/^\w+$/.test(uid)) throw new Malformed("it names a file with something other than letters and digits")
    return uid
  }

  const fixed = docketLayouts[sizeBits].get(view, advance(docketLayouts[sizeBits].size))
  const parts = perPart((part) => {
    const { uidLength, retiredCount } = fixed.names[part]
    const file = { uid: takeUid(uidLength), size: fixed.sizes[part].committed }
    const old = Array.from({ length: retiredCount }, () => retiredLayout.get(view, advance(retiredLayout.size)))
    return { file, retired: old.map(({ uidLength, size }) => ({ uid: takeUid(uidLength), size })) }
  })
  const engine = compressionOfHeader(fixed.engine)
  if (engine === undefined) throw new Malformed("its compression engine is unknown")
  if (at !== bytes.length) throw new Malformed("bytes follow its last name")
  return {
    sizeBits,
    engine,
    files: perPart((part) => parts[part].file),
    retired: perPart((part) => parts[part].retired)
  }
}

/** Decodes a docket with whichever width of sizes accounts for every byte. */
export const decodeDocket = (bytes: Uint8Array): Docket => {
  try {
    return decodeWith(bytes, 32)
  } catch (narrow) {
    try {
      return decodeWith(bytes, 64)
    } catch {
      throw narrow
    }
  }
}

export const docketSize = ({ sizeBits, files, retired }: Docket): number =>
  PARTS.reduce(
    (size, part) =>
      retired[part].reduce((sum, { uid }) => sum + retiredLayout.size + uid.length, size + files[part].uid.length),
    docketLayouts[sizeBits].size
  )

export const encodeDocket = (version: number, { sizeBits, engine, files, retired }: Docket): Uint8Array => {
  const buffer = new ByteBuffer()
  const put = <A>(layout: Struct<A>, values: A): void => {
    const at = buffer.extend(layout.size)
    layout.set(buffer.view, at, values)
  }
  const putUid = ({ uid }: DocketFile): void => buffer.append(new TextEncoder().encode(uid))

  put(docketLayouts[sizeBits], {
    header: { flags: 0, version },
    names: perPart((part) => ({ uidLength: files[part].uid.length, retiredCount: retired[part].length })),
    sizes: perPart((part) => ({ committed: files[part].size, pending: files[part].size })),
    engine: chunkHeaders[engine]
  })
  for (const part of PARTS) {
    putUid(files[part])
    for (const { uid, size } of retired[part]) put(retiredLayout, { uidLength: uid.length, size })
    retired[part].forEach(putUid)
  }
  return buffer.subarray()
}
