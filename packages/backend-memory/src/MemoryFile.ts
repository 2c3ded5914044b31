/** Memory that several versions of a file share. Bytes before `used` never change. */
interface Backing {
  readonly bytes: Uint8Array
  used: number
}

/** An immutable file whose appends take amortised constant time. */
export interface MemoryFile {
  readonly backing: Backing
  readonly size: number
}

export const emptyFile: MemoryFile = { backing: { bytes: new Uint8Array(), used: 0 }, size: 0 }

export const append = ({ backing, size }: MemoryFile, bytes: Uint8Array): MemoryFile => {
  const end = size + bytes.length
  // Only the longest version may grow in place: a shorter one would overwrite what older snapshots still read.
  if (size !== backing.used || end > backing.bytes.length) {
    const grown = new Uint8Array(end + (size >>> 1))
    grown.set(backing.bytes.subarray(0, size))
    backing = { bytes: grown, used: size }
  }
  backing.bytes.set(bytes, size)
  backing.used = end
  return { backing, size: end }
}
