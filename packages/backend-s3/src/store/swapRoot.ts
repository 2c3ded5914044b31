import { forkDetach, resultOf, sleep } from "#effect"
import * as Result from "#effect/Result"
import { OutcomeUnknown, StoreFailure } from "@revlog/core"
import { backOff } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type { Bucket } from "../bucket/Bucket.js"
import { countRetry, makeRetryBudget, requestBackoff } from "../bucket/retry.js"
import { dropsEtags, unsupportedServer } from "../bucket/Server.js"
import type { Root } from "../format/Root.js"
import { encodeRoot, rootContentType } from "../format/rootCodec.js"
import { isFailedCondition, isTransient, timedOut, wasSent } from "../http/RequestFailure.js"
import { type Head, holdsKey, isBefore, loadHead, rootOf, versionOf } from "./Head.js"

export interface Swap {
  /** The head as last seen. */
  readonly head: Head
  /**
   * After `Refused` or `Unanswered`, the old head is gone, so the write can no longer land if it has not. Even a refused
   * one may have: a gateway can send a request twice, and pass on the second reply.
   */
  readonly outcome: "Landed" | "Refused" | "Unanswered"
}

/**
 * The retry budget for learning a write's outcome is larger, since an unknown outcome is far worse than a failed read.
 */
const retryBudgetWhenUnknown = 20
const graceMillis = 2000

/**
 * A write that is aborted may still land, after its caller has looked and found nothing. So an interruption first gives
 * the server a moment to answer.
 */
const withGrace = <A>(write: Effect.Effect<A>): Effect.Effect<A> =>
  Effect.acquireUseRelease(forkDetach(Effect.interruptible(write)), Fiber.join, (fiber, exit) =>
    Exit.isSuccess(exit)
      ? Effect.void
      : Effect.andThen(
          Effect.raceFirst(Effect.interruptible(Fiber.await(fiber)), Effect.interruptible(sleep(graceMillis))),
          Fiber.interrupt(fiber)
        )
  )

/**
 * Whether the key has been deleted by hand, on a server that would let `root` take its place all the same. That matters
 * only if `root` needs other objects, which will have gone with it.
 */
const isDeletedUnseen = (bucket: Bucket, key: string, head: Head, root: Root): Effect.Effect<boolean, StoreFailure> =>
  head._tag !== "Missing" &&
  (root.plain.size > 0 || [...root.segments.keys()].some((id) => rootOf(head).segments.has(id)))
    ? Effect.flatMap(bucket.server.matchesAbsence(key), (matches) =>
        matches ? Effect.map(bucket.head(key), (found) => found === undefined) : Effect.succeed(false)
      )
    : Effect.succeed(false)

const refusesEveryWrite = (key: string): StoreFailure =>
  new StoreFailure({
    key,
    reason: "Unsupported",
    detail:
      "The server refuses a write whose condition holds, or serves an old root. Check any gateway or cache before it."
  })

/** A write that succeeded, but whose ETag has to be read. */
const noEtag = { ...timedOut, code: "NoETag" }

/**
 * Replaces `head` with `root` by compare-and-swap, and repeats the write for as long as `head` is still there. Only
 * another head proves that the write cannot land: whatever a gateway answers, it may have forwarded the write.
 */
export const swapRoot = Effect.fnUntraced(function* (
  bucket: Bucket,
  key: string,
  head: Head,
  root: Root
): Effect.fn.Return<Swap, StoreFailure | OutcomeUnknown> {
  const { server } = bucket
  const etag = head._tag === "Missing" ? undefined : head.etag
  if (etag === "") return yield* unsupportedServer(key, dropsEtags)
  if (yield* isDeletedUnseen(bucket, key, head, root)) return { outcome: "Refused", head: { _tag: "Missing" } }

  const object = encodeRoot(root, !holdsKey(root, key))
  const mayRetry = makeRetryBudget()
  const unknown = (cause: StoreFailure) =>
    new OutcomeUnknown({
      key,
      detail: `no reply confirmed it, nor could the bucket tell (${cause.detail.replace(/\.$/, "")})`,
      cause
    })
  let [isSent, isOnlyRefused, isOnlyDenied] = [false, true, true]
  for (let attempt = 1; ; attempt++) {
    const quoted = server.quotesEtags
    const headers = { ...server.conditionOn(etag), ContentType: rootContentType }
    const reply = yield* withGrace(resultOf(bucket.putOnce(key, object, headers)))
    if (Result.isSuccess(reply) && Result.successOf(reply) !== "")
      return { outcome: "Landed", head: { _tag: "Root", etag: Result.successOf(reply), root } }

    const failure = Result.isFailure(reply) ? Result.failureOf(reply) : noEtag
    const wasRefused = isFailedCondition(failure)
    isSent ||= wasSent(failure)
    isOnlyRefused &&= (wasRefused && !failure.resent) || !wasSent(failure)
    isOnlyDenied &&= !wasRefused && !isTransient(failure) && !failure.resent
    if (isSent) {
      const latest = yield* Effect.mapError(loadHead(bucket, key, retryBudgetWhenUnknown), unknown)
      const isSame = versionOf(latest) === versionOf(head)
      if (!isSame && !isBefore(latest, head)) return { outcome: isOnlyRefused ? "Refused" : "Unanswered", head: latest }
      // The ETag was right, so the server may want it in the other form.
      if (isSame && wasRefused && etag !== undefined) server.quotesEtags = !quoted
    }
    if ((isSent || isTransient(failure)) && mayRetry(wasRefused ? { ...failure, status: 409 } : failure)) {
      yield* Effect.andThen(backOff(attempt, requestBackoff), countRetry)
      continue
    }
    const error = wasRefused ? refusesEveryWrite(key) : bucket.explainPut(key, failure)
    const cannotLand = !isSent || (isOnlyDenied && (yield* server.deniesAllWrites(key, failure)))
    return yield* cannotLand ? error : unknown(error)
  }
})
