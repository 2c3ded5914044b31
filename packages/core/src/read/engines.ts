import * as Effect from "effect/Effect"
import type { Compression } from "../chunk/chunk.js"
import type { Compress, Decompress, EngineSet } from "../engine/EngineSet.js"
import { EngineUnavailable } from "../revlog/RevlogError.js"
import { Pending } from "./suspense.js"

const onFirstUse = <A>(load: (engines: EngineSet) => Promise<A>): ((engines: EngineSet) => A) => {
  const loaded = new WeakMap<EngineSet, A>()
  return (engines) => {
    const engine = loaded.get(engines)
    if (engine) return engine
    throw new Pending(
      Effect.tryPromise({
        try: async () => void loaded.set(engines, await load(engines)),
        catch: (cause) => new EngineUnavailable({ cause })
      })
    )
  }
}

const zstdOf = onFirstUse((engines) => engines.loadZstd())
const unzstdOf = onFirstUse((engines) => engines.loadUnzstd())

export const compressorOf = (engines: EngineSet, compression: Compression): Compress =>
  compression === "zstd" ? (bytes) => zstdOf(engines)(bytes) : engines.deflate

export const decompressorOf = (engines: EngineSet, compression: "zlib" | "zstd"): Decompress =>
  compression === "zstd" ? unzstdOf(engines) : engines.inflate
