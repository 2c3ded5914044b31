import * as pako from "pako"
import { Malformed } from "../../kernel/bytes/Malformed.js"
import type { Compress, CompressAsync, Decompress } from "../../kernel/chunk/EngineSet.js"
import { collect } from "./collect.js"

export const deflate: Compress = (bytes) => pako.deflate(bytes)

const DEFLATED_AT_ONCE = 2 ** 17

export const deflateAsync: CompressAsync = async (bytes) => {
  const deflater = new pako.Deflate()
  for (let at = 0; at < bytes.length; at += DEFLATED_AT_ONCE) {
    await new Promise((resume) => setTimeout(resume))
    deflater.push(bytes.subarray(at, at + DEFLATED_AT_ONCE), at + DEFLATED_AT_ONCE >= bytes.length)
  }
  return deflater.result
}

export const inflate: Decompress = (bytes, maxSize, likelySize) =>
  collect(maxSize, (emit) => {
    const inflater = new pako.Inflate({ chunkSize: likelySize + 64, windowBits: 15 })
    inflater.onData = emit
    inflater.push(bytes, true)
    if (inflater.err !== 0 || !inflater.ended) throw new Malformed(inflater.msg || "unexpected end of file")
  })
