import { OutcomeUnknown, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { Bucket, PutHeaders } from "../bucket/Bucket.js"
import { isFailedCondition, isTransient, mayBeInFlight, mayHaveLanded } from "../bucket/RequestFailure.js"
import { makeBackoff, sleep } from "../bucket/retry.js"
import type { Root } from "../format/Root.js"
import { encodeRoot, rootContentType } from "../format/rootCodec.js"
import { type Head, holdsKey, loadHead, versionOf } from "./Head.js"

export interface Swap {
  /** The head as last seen. */
  readonly head: Head
  /**
   * After `Refused` or `Unanswered`, the old head is gone, so the write can no longer land if it has not. Even a refused
   * one may have: a gateway can send a request twice, and pass on the second reply.
   */
  readonly outcome: "Landed" | "Refused" | "Unanswered"
}

/** To give up on finding out is far worse than to give up on a read. */
const patienceInDoubt = 20
const graceMillis = 2000

/**
 * A write that is aborted may still land, after its caller has looked and found nothing. So an interruption first gives
 * the server a moment to answer.
 */
const withGrace = <A>(write: Effect.Effect<A>): Effect.Effect<A> =>
  Effect.acquireUseRelease(Effect.forkDaemon(Effect.interruptible(write)), Fiber.join, (fiber, exit) =>
    Exit.isSuccess(exit)
      ? Effect.void
      : Effect.zipRight(
          Effect.raceFirst(Effect.interruptible(Fiber.await(fiber)), Effect.interruptible(sleep(graceMillis))),
          Fiber.interrupt(fiber)
        )
  )

const conditionFor = (head: Head, quoted: boolean): PutHeaders =>
  head._tag === "Missing" ? { IfNoneMatch: "*" } : { IfMatch: quoted ? `"${head.etag}"` : head.etag }

const refusesEveryWrite = (key: string): StoreFailure =>
  new StoreFailure({
    key,
    reason: "Unsupported",
    detail: "The server refuses conditional writes even when their condition holds. Use a server that supports them."
  })

/** Puts `root` in place of `head` by one conditional write, which it repeats for as long as `head` is still there. */
export const swapRoot = Effect.fnUntraced(function* (
  bucket: Bucket,
  key: string,
  head: Head,
  root: Root
): Effect.fn.Return<Swap, StoreFailure | OutcomeUnknown> {
  const object = encodeRoot(root, !holdsKey(root, key))
  const backOff = makeBackoff()
  const unknown = (cause: StoreFailure) =>
    new OutcomeUnknown({ key, detail: `no reply confirmed it, nor could the bucket tell (${cause.reason})`, cause })
  let [inDoubt, inFlight] = [false, false]
  for (;;) {
    const quoted = bucket.quotesEtags
    const headers = { ...conditionFor(head, quoted), ContentType: rootContentType }
    const reply = yield* withGrace(Effect.either(bucket.putOnce(key, object, headers)))
    if (Either.isRight(reply)) return { outcome: "Landed", head: { _tag: "Root", etag: reply.right, root } }

    const failure = reply.left
    inDoubt ||= mayHaveLanded(failure)
    inFlight ||= mayBeInFlight(failure)
    const wasRefused = isFailedCondition(failure)
    if (inDoubt || wasRefused) {
      const latest = yield* Effect.mapError(loadHead(bucket, key, patienceInDoubt), unknown)
      if (versionOf(latest) !== versionOf(head)) return { outcome: inDoubt ? "Unanswered" : "Refused", head: latest }
      inDoubt = inFlight
      // The ETag was right, so the server may want it in the other form.
      if (wasRefused && head._tag !== "Missing") bucket.quotesEtags = !quoted
    }
    if ((wasRefused || isTransient(failure)) && (yield* backOff(failure))) continue
    const error = wasRefused ? refusesEveryWrite(key) : bucket.explainPut(key, failure)
    return yield* inFlight ? unknown(error) : error
  }
})
