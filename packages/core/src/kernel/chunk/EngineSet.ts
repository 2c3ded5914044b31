/** Compresses `bytes` into one whole zlib stream or zstd frame. */
export type Compress = (bytes: Uint8Array) => Uint8Array

/**
 * Expands one whole zlib stream or zstd frame, and throws if it is damaged. It gives up and returns `undefined` once
 * the output passes `maxSize`. `likelySize` is only a guess. The caller keeps the result.
 */
export type Decompress = (bytes: Uint8Array, maxSize: number, likelySize: number) => Uint8Array | undefined

/** The hash and compression functions that revlogs run on. */
export interface EngineSet {
  /** The SHA-1 of `prefix` followed by `text`. */
  readonly sha1: (prefix: Uint8Array, text: Uint8Array) => Uint8Array
  /** Starts the same hash in the background, and returns a function that gives the digest. It copies its arguments. */
  readonly deferredSha1?: (prefix: Uint8Array, text: Uint8Array) => () => Uint8Array
  readonly deflate: Compress
  readonly inflate: Decompress
  /** Called when a handle first writes zstd. */
  readonly loadZstd: () => Promise<Compress>
  /** Called when a handle first reads zstd. */
  readonly loadUnzstd: () => Promise<Decompress>
  /** Compresses a long input without blocking the event loop. */
  readonly deflateAsync?: (bytes: Uint8Array) => Promise<Uint8Array>
  /** The same for zstd. */
  readonly zstdAsync?: (bytes: Uint8Array) => Promise<Uint8Array>
  /**
   * Compresses a short chunk without loading zstd, or gives `undefined`.
   * @internal
   */
  readonly shortZstd?: (bytes: Uint8Array) => Uint8Array | undefined
  /**
   * Expands a short chunk without loading zstd, or gives `undefined`.
   * @internal
   */
  readonly shortUnzstd?: (frame: Uint8Array, maxSize: number) => Uint8Array | undefined
}

export type CompressAsync = NonNullable<EngineSet["deflateAsync"]>

export interface Compressor {
  readonly sync: Compress
  readonly async: CompressAsync | undefined
}
