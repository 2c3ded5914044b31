import { sha1 } from "@noble/hashes/legacy.js"
import * as pako from "pako"
import { Malformed } from "../../kernel/bytes/Malformed.js"
import { collect } from "./collect.js"
import type { EngineSet } from "../../kernel/chunk/EngineSet.js"
import { loadPortableUnzstd, loadWasmZstd } from "./zstd.js"

export const portableEngines: EngineSet = {
  sha1: (prefix, text) => sha1.create().update(prefix).update(text).digest(),
  deflate: (bytes) => pako.deflate(bytes),
  inflate: (bytes, maxSize, likelySize) =>
    collect(maxSize, (emit) => {
      const inflater = new pako.Inflate({ chunkSize: likelySize + 64, windowBits: 15 })
      inflater.onData = emit
      inflater.push(bytes, true)
      if (inflater.err !== 0 || !inflater.ended) throw new Malformed(inflater.msg || "unexpected end of file")
    }),
  loadZstd: loadWasmZstd,
  loadUnzstd: loadPortableUnzstd
}
