import { concatUint8Arrays } from "uint8array-extras"
import { Malformed } from "../../kernel/bytes/Malformed.js"

/** What the headers of a zstd frame (RFC 8878) say of its output, checked against the frame's own length. */
export interface ZstdFrame {
  /** Absent in the frames that Mercurial writes for more than a million bytes. */
  readonly contentSize: number | undefined
  readonly windowSize: number
  /** The most that its blocks can expand to. */
  readonly capacity: number
  readonly blocks: number
  /** Where its first block starts. */
  readonly headerSize: number
}

const MAGIC = 0xfd2fb528
const MAX_BLOCK_SIZE = 128 * 1024
/** zstd's own default limit. */
const MAX_WINDOW_SIZE = 2 ** 27
const ONE_BLOCK_WINDOW = 7 << 3
const HAS_CHECKSUM = 0x04
const IS_ONE_SEGMENT = 0x20
const FOUR_BYTE_SIZE = 0x80
const RUN_BLOCK = 1
const COMPRESSED_BLOCK = 2

/**
 * Parses and checks a frame's headers. Every frame goes through this first, since decoders allocate whatever a header
 * claims.
 */
export const inspectZstdFrame = (frame: Uint8Array): ZstdFrame => {
  let at = 0
  const take = (width: number): number => {
    if (at + width > frame.length) throw new Malformed("the frame is cut short")
    let value = 0
    for (let i = width - 1; i >= 0; i--) value = value * 256 + frame[at + i]!
    at += width
    return value
  }

  if (take(4) !== MAGIC) throw new Malformed("the frame has no magic number")
  const descriptor = take(1)
  const isOneSegment = (descriptor & IS_ONE_SEGMENT) !== 0
  if ((descriptor & 0x0b) !== 0) throw new Malformed("the frame asks for a dictionary or sets a reserved bit")
  const window = isOneSegment ? undefined : take(1)
  const sizeWidth = descriptor < 0x40 ? Number(isOneSegment) : 1 << (descriptor >> 6)
  const contentSize = sizeWidth === 0 ? undefined : take(sizeWidth) + (sizeWidth === 2 ? 256 : 0)
  const windowSize = window === undefined ? contentSize! : 2 ** (7 + (window >> 3)) * (8 + (window & 7))
  if (window !== undefined && windowSize > MAX_WINDOW_SIZE) throw new Malformed("the frame's window is over 128 MiB")

  const headerSize = at
  let [capacity, blocks] = [0, 0]
  for (let isLast = false; !isLast; blocks++) {
    const header = take(3)
    const type = (header >> 1) & 3
    const size = header >> 3
    if (type > COMPRESSED_BLOCK || size > MAX_BLOCK_SIZE) throw new Malformed("a block has a bad header")
    isLast = (header & 1) === 1
    capacity += type === COMPRESSED_BLOCK ? MAX_BLOCK_SIZE : size
    at += type === RUN_BLOCK ? 1 : size
  }
  if (descriptor & HAS_CHECKSUM) at += 4
  if (at !== frame.length) throw new Malformed(at > frame.length ? "the frame is cut short" : "bytes follow the frame")
  if ((contentSize ?? 0) > capacity) throw new Malformed("the frame claims more than its blocks can hold")
  return { contentSize, windowSize, capacity, blocks, headerSize }
}

/** The frame with no content size, and a window of one block. Its output is wrong, but as long as the real one. */
export const withSmallWindow = (frame: Uint8Array, { headerSize }: ZstdFrame): Uint8Array =>
  concatUint8Arrays([
    frame.subarray(0, 4),
    Uint8Array.of(frame[4]! & HAS_CHECKSUM, ONE_BLOCK_WINDOW),
    frame.subarray(headerSize)
  ])

/** Adds the content size to the start of a streamed frame that has none, so that a reader can expand it into one buffer. */
export const withContentSize = (start: Uint8Array, size: number): Array<Uint8Array> =>
  start[4]! >= IS_ONE_SEGMENT
    ? [start]
    : [
        start.subarray(0, 4),
        Uint8Array.of(start[4]! | FOUR_BYTE_SIZE, start[5]!, size, size >>> 8, size >>> 16, size >>> 24),
        start.subarray(6)
      ]
