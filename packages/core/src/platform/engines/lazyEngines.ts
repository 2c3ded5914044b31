import { sha1 } from "@noble/hashes/legacy.js"
import type { LazyEngineSet } from "../../kernel/chunk/EngineSet.js"

/** The portable engines, each fetched when it is first needed. */
export const lazyEngines: LazyEngineSet = {
  sha1: (prefix, text) => sha1.create().update(prefix).update(text).digest(),
  loadZlib: () => import("./zlib.js"),
  loadZstd: async () => (await import("./zstd.js")).loadWasmZstd(),
  loadUnzstd: async () => (await import("./zstd.js")).loadPortableUnzstd()
}
