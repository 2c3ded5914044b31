/** Where the bytes of a file lie. */
import { joiningExtents, lengthOf, sliceExtents } from "@revlog/core/internal"

/** A key that is written once, and holds bytes of many files. */
export interface Pack {
  readonly name: string
  /** It grows until the pack is uploaded. */
  size: number
  /** Set while it is in memory only. The bytes in the log count as such a pack too. */
  bytes: Uint8Array | undefined
}

export const memoryPack = (bytes: Uint8Array): Pack => ({ name: "", size: bytes.length, bytes })

export interface Extent {
  readonly pack: Pack
  readonly offset: number
  readonly length: number
}

/** A big-endian word of 32 bits that stands in for the stored one, so that a changed link uploads nothing again. */
export type Patch = readonly [position: number, word: number]

export const patchSize = 4

export interface Content {
  readonly extents: ReadonlyArray<Extent>
  readonly patches: ReadonlyArray<Patch>
}

export const noContent: Content = { extents: [], patches: [] }

export const isInMemory = ({ pack }: Extent): boolean => pack.bytes !== undefined

export const lengthInMemory = (extents: ReadonlyArray<Extent>): number =>
  extents.reduce((sum, { pack, length }) => (pack.bytes ? sum + length : sum), 0)

export const joinExtents: (extents: ReadonlyArray<Extent>) => Array<Extent> = joiningExtents("pack")

export const truncated = ({ extents, patches }: Content, size: number): Content => {
  const whole = patches.filter(([position]) => position + patchSize <= size)
  const cut = patches.find(([position]) => position < size && size < position + patchSize)
  if (!cut) return { extents: sliceExtents(extents, 0, size), patches: whole }
  // A patch that the truncation splits would overwrite what is appended next, so its first bytes become an extent.
  const pack = memoryPack(applyPatches(new Uint8Array(size - cut[0]), cut[0], [cut]))
  return { extents: [...sliceExtents(extents, 0, cut[0]), { pack, offset: 0, length: pack.size }], patches: whole }
}

export const joined = (first: Content, second: Content): Content => {
  const size = lengthOf(first.extents)
  return {
    extents: joinExtents([...first.extents, ...second.extents]),
    patches: [...first.patches, ...second.patches.map(([position, word]): Patch => [size + position, word])]
  }
}

/** Changes `bytes`, which are those of a file from `start` on. */
export const applyPatches = (bytes: Uint8Array, start: number, patches: ReadonlyArray<Patch>): Uint8Array => {
  for (const [position, word] of patches) {
    const from = position - start
    for (let at = Math.max(from, 0); at < Math.min(from + patchSize, bytes.length); at++)
      bytes[at] = word >>> (8 * (from + patchSize - 1 - at))
  }
  return bytes
}
