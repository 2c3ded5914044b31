import { genWith, makeSemaphore } from "#effect"
import type { Repository } from "@revlog/mercurial"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import { backlogOf } from "../bytes/Backlog.js"
import type { Sink, Writing } from "../bytes/Output.js"

const maxSize = 32 * 2 ** 20

/** Two replies for one offer are the same if these fields are. */
interface Identity {
  readonly request: string
  /** Read before the reply is made, so that a concurrent write only causes a cache miss. */
  readonly storeVersion: string
}

interface Kept extends Identity {
  readonly pieces: ReadonlyArray<Uint8Array>
}

interface Recording extends Identity {
  readonly offer: Repository.Offer
  readonly ended: Deferred.Deferred<void>
}

export interface Clone<E> {
  readonly offer: Repository.Offer
  /** All that the reply depends on besides the repository. */
  readonly request: string
  readonly writing: Writing<E>
  /** Whether `writing` has put an error into the reply. */
  readonly hasFailed: () => boolean
}

/** Caches the reply to the last clone, of whichever repository. Sending it again costs one version check, where making it reads every revlog. */
export class LastClone {
  /** Keyed by offer, so that an entry is dropped when history changes. */
  private kept = new WeakMap<Repository.Offer, Kept>()
  private readonly tooLarge = new WeakSet<Repository.Offer>()
  /** How many clients a recorded reply is being sent to. No other is recorded meanwhile, so memory holds only one. */
  private readers = 0
  /** Only one reply is recorded at a time. */
  private recording: Recording | undefined
  /** On disk each lists all files of a store, which takes memory. */
  private readonly versionChecks = makeSemaphore(2)

  send<E>(clone: Clone<E>): Writing<E> {
    const { offer, request, writing } = clone
    return (sink) => {
      if (this.tooLarge.has(offer)) return writing(sink)
      return Effect.matchEffect(this.versionChecks.withPermits(1)(offer.storeVersion), {
        // A store need not allow listing.
        onFailure: () => writing(sink),
        onSuccess: (storeVersion) => {
          const answer = Effect.suspend(() => this.answer(clone, storeVersion, sink))
          const { recording } = this
          const isBeingMade =
            recording?.offer === offer && recording.request === request && recording.storeVersion === storeVersion
          return isBeingMade ? Effect.andThen(Deferred.await(recording.ended), answer) : answer
        }
      })
    }
  }

  private answer<E>(clone: Clone<E>, storeVersion: string, sink: Sink): Effect.Effect<void, E> {
    const { offer, request, writing } = clone
    const kept = this.kept.get(offer)
    if (this.tooLarge.has(offer)) return writing(sink)
    if (kept?.storeVersion !== storeVersion) this.kept.delete(offer)
    else if (kept.request === request)
      return this.reading(Effect.forEach(kept.pieces, (piece) => sink(piece.slice()), { discard: true }))
    return Effect.acquireUseRelease(
      Effect.map(Deferred.make<void>(), (ended) =>
        this.recording || this.readers > 0 ? undefined : (this.recording = { offer, request, storeVersion, ended })
      ),
      (recording) => (recording ? this.reading(Effect.scoped(this.record(clone, recording, sink))) : writing(sink)),
      (recording) => (recording ? this.end(recording) : Effect.void)
    )
  }

  /** Makes and records a reply. It buffers for its own client, since other clients may be waiting for the recording. */
  private record<E>({ offer, writing, hasFailed }: Clone<E>, recording: Recording, sink: Sink) {
    return genWith(this, function* () {
      const backlog = yield* backlogOf((piece) => sink(piece.slice()))
      const pieces: Array<Uint8Array> = []
      this.kept = new WeakMap()
      let size = 0
      const finish = yield* Effect.cached(
        Effect.suspend(() => {
          const { request, storeVersion } = recording
          const kept = { request, storeVersion, pieces: pieces.splice(0) }
          if (size > maxSize) this.tooLarge.add(offer)
          else if (!hasFailed()) this.kept.set(offer, kept)
          return Effect.andThen(this.end(recording), backlog.end)
        })
      )
      yield* writing((piece) => {
        if ((size += piece.length) > maxSize) return Effect.andThen(finish, sink(piece))
        pieces.push(new Uint8Array(piece))
        return backlog.add(pieces.at(-1)!)
      })
      yield* finish
    })
  }

  private reading<E>(work: Effect.Effect<void, E>): Effect.Effect<void, E> {
    const count = (change: number) => Effect.sync(() => (this.readers += change))
    return Effect.acquireUseRelease(
      count(1),
      () => work,
      () => count(-1)
    )
  }

  private end(recording: Recording): Effect.Effect<void> {
    if (this.recording === recording) this.recording = undefined
    return Effect.asVoid(Deferred.succeed(recording.ended, undefined))
  }
}
