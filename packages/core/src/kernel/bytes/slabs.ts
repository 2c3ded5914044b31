/**
 * Makes a slab allocator of zeroed bytes. An `ArrayBuffer` for each small revision would cost more than the work on it.
 * A slab stays alive for as long as any allocation from it does.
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

/** Allocates bytes that are soon dropped, and never reach a caller. */
export const allocateTransient: (size: number) => Uint8Array = slabsOf(64 * 1024)

/** A larger allocation gets a buffer of its own. */
export const MAX_SLAB_ALLOCATION = 5 * 1024

/**
 * Allocates bytes that a cache or a view may keep, but that never reach a caller. Its slabs are small, so that they
 * keep little else alive.
 */
export const allocateRetained: (size: number) => Uint8Array = slabsOf(3 * MAX_SLAB_ALLOCATION)

export const retainedCopy = (bytes: Uint8Array): Uint8Array => {
  const copy = allocateRetained(bytes.length)
  copy.set(bytes)
  return copy
}
