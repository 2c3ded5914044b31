import type { Compression } from "../chunk/chunk.js"
import type { Compressor, Decompress, EngineSet } from "../chunk/EngineSet.js"
import { Suspend } from "./Suspend.js"

/** Memoizes `load` for each set of engines. The first call suspends, and the shell runs `load`. */
export const onDemand = <A>(
  engine: "zlib" | "zstd",
  load: (engines: EngineSet) => Promise<A>
): ((engines: EngineSet) => A) => {
  const loaded = new WeakMap<EngineSet, A>()
  return (engines) => {
    if (loaded.has(engines)) return loaded.get(engines)!
    throw new Suspend({ _tag: "Engine", engine, load: async () => void loaded.set(engines, await load(engines)) })
  }
}

const zstdOf = onDemand("zstd", (engines) => engines.loadZstd())
const unzstdOf = onDemand("zstd", (engines) => engines.loadUnzstd())

export const compressorOf = (engines: EngineSet, compression: Compression): Compressor =>
  compression === "zstd"
    ? { sync: zstdOf(engines), async: engines.zstdAsync }
    : { sync: (bytes) => engines.deflate(bytes), async: engines.deflateAsync }

export const decompressorOf = (engines: EngineSet, compression: "zlib" | "zstd"): Decompress =>
  compression === "zstd" ? unzstdOf(engines) : engines.inflate
