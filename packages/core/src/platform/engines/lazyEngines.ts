import { sha1 } from "@noble/hashes/legacy.js"
import type { EngineSet } from "../../kernel/chunk/EngineSet.js"
import { onDemand } from "../../kernel/read/engines.js"

const zlibOf = onDemand("zlib", () => import("./zlib.js"))

/** The portable engines, each fetched on first use. Reading a zlib member suspends the kernel until pako has loaded. */
export const lazyEngines: EngineSet = {
  sha1: (prefix, text) => sha1.create().update(prefix).update(text).digest(),
  get deflate() {
    return zlibOf(this).deflate
  },
  get deflateAsync() {
    return zlibOf(this).deflateAsync
  },
  get inflate() {
    return zlibOf(this).inflate
  },
  zstdAsync: async (bytes) => (await import("./zstd.js")).zstdAsync(bytes),
  loadZstd: async () => (await import("./zstd.js")).loadZstd(),
  loadUnzstd: async () => (await import("./zstd.js")).loadUnzstd()
}

/** The same engines with zlib already loaded, so that they can be called outside the kernel too. */
export const loadPortableEngines = async (): Promise<EngineSet> => {
  const { sha1, zstdAsync, loadZstd, loadUnzstd } = lazyEngines
  return { ...(await import("./zlib.js")), sha1, zstdAsync: zstdAsync!, loadZstd, loadUnzstd }
}
