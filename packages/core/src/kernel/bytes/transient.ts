const SLAB_SIZE = 64 * 1024

let slab = new Uint8Array(0)
let used = 0

/**
 * Zeros that are soon dropped, and never reach a caller. A buffer of their own would cost more than the work on a small
 * revision, so short ones share a slab, which stays alive for as long as any of them does.
 */
export const transient = (size: number): Uint8Array => {
  if (size > SLAB_SIZE / 8) return new Uint8Array(size)
  if (used + size > slab.length) {
    slab = new Uint8Array(SLAB_SIZE)
    used = 0
  }
  return slab.subarray(used, (used += size))
}
