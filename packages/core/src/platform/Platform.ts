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
}
