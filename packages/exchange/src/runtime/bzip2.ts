import type { Source } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import { endsInside, type Input } from "../bytes/Input.js"
import { BadBundle } from "../ExchangeError.js"

interface ByteSource {
  readonly readByte: () => number
  readonly read: (into: Uint8Array, at: number, length: number) => number
}

/** The private steps of seek-bzip, whose public functions need the whole stream at once. So its version is pinned. */
interface Decoder {
  /** Starts the next block, and returns whether there is one. */
  _init_block(): boolean
  _read_bunzip(): void
  readonly reader: { read(bits: number): number }
  readonly streamCRC: number
}

type Bunzip = new (input: ByteSource, output: { readonly writeByte: (byte: number) => void }) => Decoder

// @ts-expect-error It has no types.
const load = async (): Promise<Bunzip> => (await import("seek-bzip")).default

/** 900,000 symbols of 20 bits, and their tables. */
const maxBlockSize = 2_300_000
const pieceSize = 2 ** 20

const damaged = (cause: unknown): BadBundle =>
  cause instanceof BadBundle
    ? cause
    : new BadBundle({ reason: "Compression", detail: `its bzip2 stream is damaged (${(cause as Error).message})` })

export const unbzip2 = <E>(input: Input<E>): Source<E | BadBundle> => {
  let [held, at]: [Uint8Array, number] = [new Uint8Array(), 0]
  const readByte = (): number => {
    if (at === held.length) throw endsInside("its bzip2 stream")
    return held[at++]!
  }
  const read: ByteSource["read"] = (into, start, length) => {
    for (let i = 0; i < length; i++) into[start + i] = readByte()
    return length
  }

  const made: Array<Uint8Array> = []
  let [piece, used] = [new Uint8Array(pieceSize), 0]
  const endPiece = (): void => {
    made.push(piece.subarray(0, used))
    piece = piece.subarray(used)
    used = 0
  }
  const writeByte = (byte: number): void => {
    piece[used++] = byte
    if (used < piece.length) return
    made.push(piece)
    ;[piece, used] = [new Uint8Array(pieceSize), 0]
  }

  let decoder: Decoder | undefined
  let isOver = false
  const decodeBlock = (Bunzip: Bunzip): void => {
    decoder ??= new Bunzip({ readByte, read }, { writeByte })
    isOver = !decoder._init_block()
    if (!isOver) decoder._read_bunzip()
    else if (decoder.reader.read(32) >>> 0 !== decoder.streamCRC) throw new Error("its checksum is wrong")
    if (used > 0) endPiece()
  }
  return Effect.gen(function* () {
    while (made.length === 0 && !isOver) {
      if (held.length - at < maxBlockSize) {
        const more = yield* input.upTo(maxBlockSize)
        if (more.length > 0) [held, at] = [concatUint8Arrays([held.subarray(at), more]), 0]
      }
      const Bunzip = yield* Effect.promise(load)
      yield* Effect.try({ try: () => decodeBlock(Bunzip), catch: damaged })
    }
    return made.shift()
  })
}
