import type { Compression } from "../chunk/chunk.js"
import type { Compress, Decompress, EngineSet } from "../chunk/EngineSet.js"
import { Lack } from "./Lack.js"

const loaded = { loadZstd: new WeakMap<EngineSet, unknown>(), loadUnzstd: new WeakMap<EngineSet, unknown>() }

type LazyEngine = keyof typeof loaded

/** Supplies the need for an engine. */
export const loadEngine = async (engines: EngineSet, engine: LazyEngine): Promise<void> =>
  void loaded[engine].set(engines, await engines[engine]())

const engineOf = <Name extends LazyEngine>(engines: EngineSet, engine: Name): Awaited<ReturnType<EngineSet[Name]>> => {
  if (!loaded[engine].has(engines)) throw new Lack({ _tag: "Engine", engine })
  return loaded[engine].get(engines) as Awaited<ReturnType<EngineSet[Name]>>
}

export const compressorOf = (engines: EngineSet, compression: Compression): Compress =>
  compression === "zstd" ? (bytes) => engineOf(engines, "loadZstd")(bytes) : engines.deflate

export const decompressorOf = (engines: EngineSet, compression: "zlib" | "zstd"): Decompress =>
  compression === "zstd" ? engineOf(engines, "loadUnzstd") : engines.inflate
