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
  /** The same for scans, which can wait: it returns what gives the digest. It is done with its arguments by then. */
  readonly deferredSha1?: (prefix: Uint8Array, text: Uint8Array) => () => Uint8Array
  readonly deflate: Compress
  readonly inflate: Decompress
  /** Called when a handle first writes zstd. */
  readonly loadZstd: () => Promise<Compress>
  /** Called when a handle first reads zstd. */
  readonly loadUnzstd: () => Promise<Decompress>
}

/** For long inputs: it leaves the event loop free. */
export type CompressAside = (bytes: Uint8Array) => Promise<Uint8Array>

export interface Compressor {
  readonly atOnce: Compress
  readonly aside: CompressAside | undefined
}

export type Zlib = Pick<EngineSet, "deflate" | "inflate"> & Pick<Extras, "deflateAside">

/** For a browser, where zlib has to be fetched too. */
export interface LazyEngineSet extends Omit<EngineSet, "deflate" | "inflate"> {
  readonly loadZlib: () => Promise<Zlib>
}

/**
 * Applies `count` deltas, one or more, sooner than `Fold` does. The result lasts until the next call. It gives
 * `undefined` if anything is too large or malformed.
 */
export type ApplyChain = (
  base: Uint8Array,
  count: number,
  deltaAt: (i: number) => Uint8Array,
  maxSize: number
) => Uint8Array | undefined

/** What only our own engines have. */
interface Extras {
  readonly applyChain?: ApplyChain
  /** A sooner `diff`, which gives `undefined` for long texts and hard cases. */
  readonly shortDiff?: (base: Uint8Array, text: Uint8Array, wholeLines: boolean) => Uint8Array | undefined
  /** These two spare short chunks the loading of zstd. They give `undefined` for what they leave to it. */
  readonly shortZstd?: (bytes: Uint8Array) => Uint8Array | undefined
  readonly shortUnzstd?: (frame: Uint8Array, maxSize: number) => Uint8Array | undefined
  readonly deflateAside?: CompressAside
  readonly zstdAside?: CompressAside
}

export type AnyEngineSet = (EngineSet | LazyEngineSet) & Extras
