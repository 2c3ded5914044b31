/** What `#platform` provides: `node.ts` under Node, and `portable.ts` everywhere else. */
export interface Platform {
  /** Bytes with a buffer of their own. They may hold anything, so the caller writes every one. */
  readonly allocate: (size: number) => Uint8Array
  /** Whether two long runs are equal. */
  readonly sameBytes: (a: Uint8Array, aStart: number, b: Uint8Array, bStart: number, length: number) => boolean
  /** Of 64 bytes at most. */
  readonly hexOf: (bytes: Uint8Array, start: number, length: number) => string
  /** Calls back once timers, signals and I/O have had their turn. */
  readonly afterEvents: (resume: () => void) => void
}
