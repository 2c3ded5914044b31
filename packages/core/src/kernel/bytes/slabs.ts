/**
 * Gives zeros. A buffer of their own would cost more than the work on a small revision, so short ones share a slab,
 * which stays alive for as long as any of them does.
 */
const slabsOf = (slabSize: number): ((size: number) => Uint8Array) => {
  let slab = new ArrayBuffer(0)
  let used = 0
  return (size) => {
    if (size > slabSize / 3) return new Uint8Array(size)
    if (used + size > slab.byteLength) {
      slab = new ArrayBuffer(slabSize)
      used = 0
    }
    return new Uint8Array(slab, (used += size) - size, size)
  }
}

/** Zeros that are soon dropped, and never reach a caller. */
export const allocateTransient: (size: number) => Uint8Array = slabsOf(64 * 1024)

/** Longer ones get a buffer of their own. */
export const MAX_SLAB_ALLOCATION = 5 * 1024

/** Zeros that a cache or a view may keep, but that never reach a caller. So that little is kept with them, slabs are small. */
export const allocateRetained: (size: number) => Uint8Array = slabsOf(3 * MAX_SLAB_ALLOCATION)

export const retainedCopy = (bytes: Uint8Array): Uint8Array => {
  const copy = allocateRetained(bytes.length)
  copy.set(bytes)
  return copy
}
