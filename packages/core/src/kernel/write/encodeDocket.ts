import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { chunkHeaders } from "../chunk/chunk.js"
import { type Docket, type DocketFile, docketLayouts, PARTS, perPart, retiredLayout } from "../format/docket.js"
import type { Struct } from "../layout/fields.js"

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
