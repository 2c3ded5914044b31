import { genWith } from "#effect"
import { allocate, type Source, SourceReader } from "@revlog/core/internal"
import * as Effect from "effect/Effect"

/** Receives the next bytes, and may keep them. */
export type Sink = (bytes: Uint8Array) => Effect.Effect<void>

/** Writes some bytes from start to end. */
export type Writing<E> = (sink: Sink) => Effect.Effect<void, E>

const pieceSize = 2 ** 17

export const int32 = (value: number): Uint8Array => Uint8Array.of(value >> 24, value >> 16, value >> 8, value)

/** Gathers short writes into pieces, and cuts long ones. */
export class Output {
  private full: Array<Uint8Array> = []
  private piece = allocate(pieceSize)
  private used = 0

  constructor(private readonly sink: Sink) {}

  /** Room for `length` bytes, which the caller fills. */
  reserve(length: number): Uint8Array {
    if (this.used + length > pieceSize) this.close()
    return this.piece.subarray(this.used, (this.used += length))
  }

  /** Long bytes are not copied, and must not change. */
  write(bytes: Uint8Array): void {
    if (bytes.length <= pieceSize / 2) return this.reserve(bytes.length).set(bytes)
    this.close()
    for (let at = 0; at < bytes.length; at += pieceSize) this.full.push(bytes.subarray(at, at + pieceSize))
  }

  /** Writes and drains all that a source gives. The pieces do not depend on how that cuts its bytes. */
  writeFrom<E>(source: Source<E>): Effect.Effect<void, E> {
    return genWith(this, function* () {
      const reader = new SourceReader(source)
      for (let bytes; (bytes = yield* reader.upTo(pieceSize)).length > 0; yield* this.drain()) this.write(bytes)
    })
  }

  /** Sends the full pieces to the sink. */
  drain(): Effect.Effect<void> {
    return this.full.length === 0 ? Effect.void : Effect.forEach(this.full.splice(0), this.sink, { discard: true })
  }

  end(): Effect.Effect<void> {
    this.close()
    return this.drain()
  }

  private close(): void {
    if (this.used === 0) return
    const isMostlyFree = this.used < pieceSize / 8
    const bytes = this.piece.subarray(0, this.used)
    this.full.push(isMostlyFree ? bytes.slice() : bytes)
    if (!isMostlyFree) this.piece = allocate(pieceSize)
    this.used = 0
  }
}
