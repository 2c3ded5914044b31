/** A zlib stream that is being expanded. */
export interface Inflater {
  /** Gives it more input, or with no bytes the end of that. Call it only once `read` has given `undefined`. */
  readonly write: (bytes: Uint8Array) => void
  /** The next output, or `undefined` once the input is used up. It rejects if that is damaged. */
  readonly read: () => Promise<Uint8Array | undefined>
  /** Whether the end of the stream has been seen. */
  readonly hasEnded: () => boolean
  readonly close: () => void
}

/** A zlib stream or a zstd frame that is being made. */
export interface Encoder {
  /** Takes some bytes, or with none ends the stream, and gives the output that is ready. */
  readonly push: (bytes: Uint8Array | undefined) => Promise<Array<Uint8Array>>
  readonly close: () => void
}

/** A hash that takes its input in pieces. */
export interface Hash {
  update(bytes: Uint8Array): unknown
  digest(): Uint8Array
}

/** What `#platform` provides: `node.ts` under Node, and `portable.ts` everywhere else. */
export interface Platform {
  /** Allocates uninitialised bytes with a buffer of their own. */
  readonly allocate: (size: number) => Uint8Array
  /** Whether two long runs are equal. */
  readonly sameBytes: (a: Uint8Array, aStart: number, b: Uint8Array, bStart: number, length: number) => boolean
  /** Encodes up to 64 bytes as hex. */
  readonly hexOf: (bytes: Uint8Array, start: number, length: number) => string
  /** Calls back after timers, signals and I/O have run. */
  readonly afterEvents: (resume: () => void) => void
  readonly createSha1: () => Hash
  readonly openInflater: () => Promise<Inflater>
  readonly openDeflater: (level: number) => Promise<Encoder>
}
