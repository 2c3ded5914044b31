/**
 * Probes whether the server, and any gateway before it, enforces conditional writes. It writes to objects that are kept
 * for that.
 */
import { genWith, makeSemaphore } from "#effect"
import * as Result from "#effect/Result"
import { StoreFailure } from "@revlog/core"
import { backOff } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { randomBytes } from "node:crypto"
import { absentProbeName, probeName } from "../format/names.js"
import { isDenial, isFailedCondition, isTransient, type RequestFailure } from "../http/RequestFailure.js"
import type { ObjectInfo, PutHeaders } from "../http/Requests.js"
import { requestBackoff, retrying } from "./retry.js"

interface ProbeRequests {
  readonly read: (name: string) => Effect.Effect<ObjectInfo | undefined, StoreFailure>
  readonly putOnce: (name: string, bytes: Uint8Array, headers: PutHeaders) => Effect.Effect<string, RequestFailure>
  readonly explainPut: (name: string, failure: RequestFailure) => StoreFailure
  /** Sends a few writes at the same moment. */
  readonly race: (
    name: string,
    content: () => Uint8Array,
    headers: PutHeaders
  ) => Effect.Effect<ReadonlyArray<Result.Result<string, RequestFailure>>>
}

/** The probe's content: always different, and always of the same size. */
const content = (): Uint8Array =>
  Buffer.from(`revlog writes here to check that the server enforces conditions. ${randomBytes(8).toString("hex")}\n`)

/** Other processes race for the same object, and may win a round. */
const maxRounds = 8

export const unsupportedServer = (key: string, problem: string): StoreFailure =>
  new StoreFailure({
    key,
    reason: "Unsupported",
    detail: `The server, or a gateway before it, ${problem}. Nothing was stored. Use one that can be relied on for conditional writes.`
  })

export const dropsEtags = "gives no ETag, without which a write cannot be conditional"

const ignores = (headers: PutHeaders): string =>
  `ignores conditional writes (${headers.IfMatch ? "If-Match" : "If-None-Match"}), at least when they race, so writers would overwrite one another`

/** Runs an effect until it has once succeeded, one caller at a time. */
const memoized = <A>(
  find: (key: string) => Effect.Effect<A, StoreFailure>
): ((key: string) => Effect.Effect<A, StoreFailure>) => {
  const turn = makeSemaphore(1)
  let known: Effect.Effect<A> | undefined
  const first = (key: string) => Effect.tap(find(key), (value) => Effect.sync(() => (known = Effect.succeed(value))))
  return (key) => Effect.suspend(() => known ?? turn.withPermits(1)(Effect.suspend(() => known ?? first(key))))
}

export class Server {
  /** Whether the server is assumed to want quotes in `If-Match`. AWS takes both forms, and Ceph only the bare one. */
  quotesEtags = false

  constructor(private readonly requests: ProbeRequests) {}

  /** Fails unless conditional writes can be relied on. Run it before writing `key`. */
  readonly requireConditionalWrites = memoized((key) => this.probe(key))

  /** Whether `If-Match` passes where there is no object at all, as on MinIO. The object that this makes is the proof. */
  readonly matchesAbsence = memoized((key) =>
    Effect.flatMap(this.isRefused(key, absentProbeName(key), { IfMatch: "0".repeat(32) }), (isRefused) =>
      isRefused ? Effect.map(this.requests.read(absentProbeName(key)), Boolean) : Effect.succeed(true)
    )
  )

  conditionOn(etag: string | undefined, isQuoted = this.quotesEtags): PutHeaders {
    return etag === undefined ? { IfNoneMatch: "*" } : { IfMatch: isQuoted ? `"${etag}"` : etag }
  }

  /** Whether an unrelated write beside `key` is denied for the same reason. */
  deniesAllWrites(key: string, failure: RequestFailure): Effect.Effect<boolean> {
    return isDenial(failure)
      ? Effect.match(this.requests.putOnce(probeName(key), content(), {}), {
          onSuccess: () => false,
          onFailure: ({ status, code }) => status === failure.status && code === failure.code
        })
      : Effect.succeed(false)
  }

  private isRefused(key: string, name: string, condition: PutHeaders): Effect.Effect<boolean, StoreFailure> {
    return Effect.matchEffect(retrying(this.requests.putOnce(name, content(), condition)), {
      onSuccess: () => Effect.succeed(false),
      onFailure: (failure) =>
        isFailedCondition(failure) ? Effect.succeed(true) : this.requests.explainPut(key, failure)
    })
  }

  /** Races writes to the probe until one of them replaces it, and gives the ETag that it had before. */
  private race(key: string): Effect.Effect<string, StoreFailure> {
    return genWith(this, function* () {
      const { read, race, explainPut } = this.requests
      let [first, isQuoted] = [undefined as string | undefined, this.quotesEtags]
      for (let round = 1; ; round++) {
        const etag = (yield* read(probeName(key)))?.etag
        if (etag === "") return yield* unsupportedServer(key, dropsEtags)
        first ??= etag
        if (round > maxRounds && first !== undefined && first !== etag) return first

        const condition = this.conditionOn(etag, isQuoted)
        const replies = yield* race(probeName(key), content, condition)
        const failures = replies.filter(Result.isFailure).map(Result.failureOf)
        const winners = replies.length - failures.length
        if (winners > 1) return yield* unsupportedServer(key, ignores(condition))
        if (winners === 1 && etag !== undefined) return ((this.quotesEtags = isQuoted), etag)
        if (winners === 1 && round <= maxRounds) continue

        const trouble = failures.filter((failure) => !isFailedCondition(failure))
        const fatal = trouble.find((failure) => round > maxRounds || !isTransient(failure))
        if (fatal) return yield* explainPut(key, fatal)
        if (round > maxRounds)
          return yield* unsupportedServer(key, "refuses writes whose condition is the ETag that it has just given")
        if (trouble.length < failures.length && etag !== undefined) isQuoted = !isQuoted
        yield* backOff(round, requestBackoff)
      }
    })
  }

  private probe(key: string): Effect.Effect<void, StoreFailure> {
    return Effect.flatMap(this.race(key), (old) => {
      const refuses = (condition: PutHeaders) =>
        Effect.filterOrFail(this.isRefused(key, probeName(key), condition), Boolean, () =>
          unsupportedServer(key, ignores(condition))
        )
      const readsAfresh = Effect.filterOrFail(
        this.requests.read(probeName(key)),
        (now) => now !== undefined && now.etag !== old,
        () => unsupportedServer(key, "serves an object as it was before a write, as a cache does")
      )
      return Effect.all([refuses(this.conditionOn(undefined)), refuses(this.conditionOn(old)), readsAfresh], {
        concurrency: "unbounded",
        discard: true
      })
    })
  }
}
