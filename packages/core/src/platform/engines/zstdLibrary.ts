/** Mercurial's default. */
export const ZSTD_LEVEL = 3

/** A codec of `@hpcc-js/wasm-zstd`. Some of these members are private, so its version is pinned. */
export interface ZstdCodec {
  _zstd: { delete(): void }
  readonly _zstdClass: new () => ZstdCodec["_zstd"]
  _mainModule: { heapView(memory: unknown): Uint8Array; heapToUint8Array(memory: unknown): Uint8Array }
  reset(): void
  setCompressionLevel(level: number): void
  compress(bytes: Uint8Array, level: number): Uint8Array
  compressChunk(bytes: Uint8Array): Uint8Array
  compressEnd(): Uint8Array
  /** Gives no bytes if they are damaged. */
  decompressChunk(bytes: Uint8Array, room: number): Uint8Array
}

/**
 * Opens a codec with its own context, so that several streams can be processed at once. It also replaces the library's
 * slow bytewise copy.
 */
export const openZstd = async (): Promise<ZstdCodec> => {
  const shared = (await (await import("@hpcc-js/wasm-zstd")).Zstd.load()) as unknown as ZstdCodec
  const own: ZstdCodec = Object.create(shared)
  own._zstd = new shared._zstdClass()
  own._mainModule = Object.create(shared._mainModule)
  own._mainModule.heapToUint8Array = (memory) => shared._mainModule.heapView(memory).slice()
  own.reset()
  own.setCompressionLevel(ZSTD_LEVEL)
  return own
}

export const closeZstd = (codec: ZstdCodec): void => codec._zstd.delete()
