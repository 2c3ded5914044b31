import * as Result from "#effect/Result"
import { type ByteString, toByteString } from "./ByteString.js"
import type { MetadataHeader } from "./fileText.js"
import type { Parsed } from "./Parsed.js"

/** What a filelog stores in place of a large file. */
export interface Pointer {
  /** The blob's SHA-256, in hex. */
  readonly oid: string
  readonly size: number
  /** The blob is the bare content, so the pointer keeps the metadata header's lines. */
  readonly header: MetadataHeader
}

const maxPointerSize = 2 ** 16
const headerPrefix = "x-hg-"

export const parsePointer = (text: Uint8Array): Parsed<Pointer> => {
  if (text.length > maxPointerSize) return Result.fail("its pointer is too long to be one of LFS")
  const fields = new Map<ByteString, ByteString>()
  const header = new Map<ByteString, ByteString>()
  for (const [, key, value] of toByteString(text).matchAll(/^([^ \n]+) (.*)$/gm)) {
    if (key!.startsWith(headerPrefix)) header.set(key!.slice(headerPrefix.length), value!)
    else fields.set(key!, value!)
  }
  const oid = /^sha256:([0-9a-f]{64})$/.exec(fields.get("oid") ?? "")?.[1]
  const size = fields.get("size") ?? ""
  if (oid === undefined || !/^\d{1,15}$/.test(size)) return Result.fail("its pointer lacks the oid or the size of LFS")
  return Result.succeed({ oid, size: Number(size), header })
}
