import * as pako from "pako"
import { Malformed } from "../../kernel/bytes/Malformed.js"
import type { Compress, Decompress } from "../../kernel/chunk/EngineSet.js"
import { collect } from "./collect.js"

export const deflate: Compress = (bytes) => pako.deflate(bytes)

export const inflate: Decompress = (bytes, maxSize, likelySize) =>
  collect(maxSize, (emit) => {
    const inflater = new pako.Inflate({ chunkSize: likelySize + 64, windowBits: 15 })
    inflater.onData = emit
    inflater.push(bytes, true)
    if (inflater.err !== 0 || !inflater.ended) throw new Malformed(inflater.msg || "unexpected end of file")
  })
