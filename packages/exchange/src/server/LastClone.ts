import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type { Sink, Writing } from "../bytes/Output.js"

const maxSize = 32 * 2 ** 20

interface Kept {
  readonly request: string
  readonly storeVersion: string
  readonly pieces: ReadonlyArray<Uint8Array>
}

export interface Clone<E> {
  readonly offer: Repository.Offer
  /** All that the reply depends on besides the repository. */
  readonly request: string
  readonly writing: Writing<E>
  /** Whether `writing` has put an error into the reply. */
  readonly hasFailed: () => boolean
}

/** The reply to the last clone. To send it again takes a listing, where making it takes a read of every revlog. */
export class LastClone {
  /** By offer, so that it goes when history moves on. */
  private readonly kept = new WeakMap<Repository.Offer, Kept | "TooLarge">()
  /** One at a time, however many are sent. */
  private isRecording = false

  send<E>(clone: Clone<E>): Writing<E> {
    const { offer, request, writing } = clone
    return (sink) => {
      if (this.kept.get(offer) === "TooLarge") return writing(sink)
      return Effect.matchEffect(offer.storeVersion, {
        // A store need not allow listing.
        onFailure: () => writing(sink),
        onSuccess: (storeVersion) => {
          const kept = this.kept.get(offer)
          if (typeof kept === "object" && kept.storeVersion !== storeVersion) this.kept.delete(offer)
          else if (typeof kept === "object" && kept.request === request)
            return Effect.forEach(kept.pieces, (piece) => sink(piece.slice()), { discard: true })
          return this.record(clone, storeVersion, sink)
        }
      })
    }
  }

  /** `storeVersion` is from before any of it is read, so a write meanwhile only keeps it from being used. */
  private record<E>({ offer, request, writing, hasFailed }: Clone<E>, storeVersion: string, sink: Sink) {
    const pieces: Array<Uint8Array> = []
    let size = 0
    const copying: Sink = (piece) => {
      if ((size += piece.length) <= maxSize) pieces.push(new Uint8Array(piece))
      else pieces.length = 0
      return sink(piece)
    }
    const keep = (): void =>
      void (hasFailed() || this.kept.set(offer, size > maxSize ? "TooLarge" : { request, storeVersion, pieces }))
    return Effect.acquireUseRelease(
      Effect.sync(() => !this.isRecording && (this.isRecording = true)),
      (isOurs) => (isOurs ? Effect.map(writing(copying), keep) : writing(sink)),
      (isOurs) => Effect.sync(() => void (isOurs && (this.isRecording = false)))
    )
  }
}
