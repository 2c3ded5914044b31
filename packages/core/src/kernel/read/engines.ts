import type { Compression } from "../chunk/chunk.js"
import type { AnyEngineSet, Compressor, Decompress, LazyEngineSet, Zlib } from "../chunk/EngineSet.js"
import { Lack } from "./Lack.js"

/** Gives what `load` has given for a set of engines. The first time, the shell is asked to run it. */
const onDemand = <Engines extends AnyEngineSet, A>(engine: "zlib" | "zstd", load: (engines: Engines) => Promise<A>) => {
  const loaded = new WeakMap<Engines, A>()
  return (engines: Engines): A => {
    if (loaded.has(engines)) return loaded.get(engines)!
    throw new Lack({ _tag: "Engine", engine, load: async () => void loaded.set(engines, await load(engines)) })
  }
}

const zstdOf = onDemand("zstd", (engines) => engines.loadZstd())
const unzstdOf = onDemand("zstd", (engines) => engines.loadUnzstd())
const lazyZlibOf = onDemand("zlib", (engines: LazyEngineSet) => engines.loadZlib())

const zlibOf = (engines: AnyEngineSet): Zlib => ("loadZlib" in engines ? lazyZlibOf(engines) : engines)

export const compressorOf = (engines: AnyEngineSet, compression: Compression): Compressor => {
  if (compression === "zstd") return { atOnce: zstdOf(engines), aside: engines.zstdAside }
  const zlib = zlibOf(engines)
  return { atOnce: (bytes) => zlib.deflate(bytes), aside: zlib.deflateAside }
}

export const decompressorOf = (engines: AnyEngineSet, compression: "zlib" | "zstd"): Decompress =>
  compression === "zstd" ? unzstdOf(engines) : zlibOf(engines).inflate
