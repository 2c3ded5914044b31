/**
 * Gives zeros. A buffer of their own would cost more than the work on a small revision, so short ones share a slab,
 * which stays alive for as long as any of them does.
 */
export const slabsOf = (slabSize: number): ((size: number) => Uint8Array) => {
  let slab = new ArrayBuffer(0)
  let used = 0
  return (size) => {
    if (size > slabSize / 4) return new Uint8Array(size)
    if (used + size > slab.byteLength) {
      slab = new ArrayBuffer(slabSize)
      used = 0
    }
    return new Uint8Array(slab, (used += size) - size, size)
  }
}

/** Zeros that are soon dropped, and never reach a caller. */
export const transient: (size: number) => Uint8Array = slabsOf(64 * 1024)
