import type { Compression } from "../chunk/chunk.js"
import type { FormatName } from "../format/formats.js"

/** Options of `Revlog.open`. */
export interface OpenOptions {
  /** Treats a missing revlog as an empty one, which the first write creates. */
  readonly create?: boolean | undefined
  /** For a new revlog only. Default `v1`. */
  readonly format?: FormatName | undefined
  /** For a new `v1` revlog only: whether a delta may be against any earlier revision. Default `true`. */
  readonly generalDelta?: boolean | undefined
  /** For a new `v1` or `v2` revlog only: whether data stays in the index file until 128 KiB. Default `true`. */
  readonly inline?: boolean | undefined
  /** For a new docket only: the bits in each size. Mercurial 6.3 reads 32, the default; later ones read 64. */
  readonly docketSizes?: 32 | 64 | undefined
  /** What this handle writes. Default `zlib`. Every kind is read. */
  readonly compression?: Compression | undefined
  /** Makes deltas replace whole lines, as Mercurial needs in manifests. Default: whether the file is `00manifest.i`. */
  readonly wholeLines?: boolean | undefined
  /** `false` keeps each new chain within a span of four times its text, for readers that fetch it in one piece. */
  readonly sparse?: boolean | undefined
  /** The data file, where it is not the key with `.d` for `.i`. */
  readonly dataKey?: string | undefined
  /** Names the companion with a given ending, such as `.d` or `-1a2b3c4d.idx`. Default: that ending in place of `.i`. */
  readonly companionKey?: ((ending: string) => string) | undefined
  /** Takes the key as it is, and adds no `.i`. It needs `companionKey`. */
  readonly exactKey?: boolean | undefined
  /** The largest text to read or write, in bytes. Default 1 GiB; at most 2 GiB - 1. */
  readonly maxTextSize?: number | undefined
  /** The largest index to load, in bytes. Default 1 GiB; at most 2 GiB - 1. */
  readonly maxIndexSize?: number | undefined
  /** The bytes that this handle's caches may hold together. Default 64 MiB. */
  readonly cacheSize?: number | undefined
}
