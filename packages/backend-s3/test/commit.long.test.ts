import { makeLatch } from "#effect"
import { configString, forkChild, openNow, withConfig } from "#effect/testing"
import { it, vi } from "@effect/vitest"
import { S3Store } from "@revlog/backend-s3"
import { ByteStore, type ByteStoreService, Edit } from "@revlog/core"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Metric from "effect/Metric"
import * as Stream from "effect/Stream"
import { expect } from "vitest"
import { describeNeeding } from "../../../test/support/needs.js"
import { type ProxyFault, s3Client } from "../../../test/support/s3.js"
import { utf8 } from "../../../test/support/text.js"
import { changingRequests, contentOf, isRootWrite, isSegment, long, onRootWrites, setUp } from "./harness.js"

const append = (text: string) => Edit.append("a.i", utf8(text))

const appendDots = (store: ByteStoreService, count: number) =>
  Effect.flatMap(store.open("a.i"), (latest) =>
    Effect.gen(function* () {
      let last = latest
      for (let i = 0; i < count; i++) last = yield* store.commit(last, [append(".")])
      return last
    })
  )

describeNeeding(["s3"], "a commit", () => {
  const faults: Array<ProxyFault> = [
    "reset",
    "dropReply",
    "hang",
    { status: 409, code: "ConditionalRequestConflict" },
    { status: 500, code: "InternalError", landed: true },
    { status: 503, code: "SlowDown" }
  ]
  for (const maxAttempts of [1, 3]) {
    it.live(`lands once whatever befalls its request, with a client that makes ${maxAttempts} attempts`, () =>
      Effect.gen(function* () {
        const clientFor = (endpoint: string) => s3Client(endpoint, { maxAttempts })
        const { store, proxy, current } = yield* setUp({ clientFor, timeout: "2 seconds" })
        let snapshot = yield* store.open("a.i")
        for (const [i, fault] of faults.entries()) {
          proxy.fault = onRootWrites(1, () => fault)
          snapshot = yield* store.commit(snapshot, [append(`${i}`)])
        }
        expect([yield* contentOf(snapshot), yield* current()]).toEqual(["012345", "012345"])
      })
    )
  }

  for (const followers of [1, 205]) {
    it.live(`finds out its fate after a lost reply and ${followers} more commits`, () =>
      Effect.gen(function* () {
        const { store, rival, proxy, commit, current } = yield* setUp({ timeout: "2 minutes" })
        const follow = appendDots(rival, followers)
        yield* commit(append("first"))
        const base = yield* store.open("a.i")

        proxy.fault = onRootWrites(1, () => ({ dropReplyAfter: () => Effect.runPromise(follow) }))
        const landed = yield* store.commit(base, [append(" won")])
        expect(yield* contentOf(landed)).toBe("first won")

        for (const outdated of [base, landed]) {
          proxy.fault = onRootWrites(1, () => "dropReply" as const)
          expect((yield* Effect.flip(store.commit(outdated, [append(" lost")])))._tag).toBe("Conflict")
        }
        expect(yield* current()).toBe(`first won${".".repeat(followers)}`)

        // Once the history has moved on and the bytes were rewritten too, nothing is left to tell by.
        yield* commit(Edit.replace("a.i", utf8("other")))
        proxy.fault = onRootWrites(1, () => "dropReply" as const)
        const error = yield* Effect.flip(store.commit(base, [append("?")]))
        expect(error._tag).toBe(followers === 1 ? "Conflict" : "OutcomeUnknown")
      })
    )
  }

  for (const followers of [0, 1, 205]) {
    it.live(`that landed but was answered 412 keeps its segment, with ${followers} more commits`, () =>
      Effect.gen(function* () {
        const { store, rival, proxy, commit, current } = yield* setUp({ timeout: "2 minutes" })
        const follow = appendDots(rival, followers)
        yield* commit(append("first"))
        const base = yield* store.open("a.i")
        proxy.fault = onRootWrites(1, () => ({ resendAfter: () => Effect.runPromise(follow) }))
        yield* store.commit(base, [append(long("won"))])
        expect(yield* current()).toBe(`first${long("won")}${".".repeat(followers)}`)
      })
    )
  }

  it.live("is of unknown outcome if the root cannot be read after a 412", () =>
    Effect.gen(function* () {
      const { store, proxy, current } = yield* setUp()
      const base = yield* store.commit(yield* store.open("a.i"), [append("first")])
      proxy.fault = (request) =>
        isRootWrite(request)
          ? { status: 412, code: "PreconditionFailed", landed: true }
          : request.method === "GET"
            ? { status: 403, code: "ExpiredToken" }
            : undefined
      expect((yield* Effect.flip(store.commit(base, [append(long("x"))])))._tag).toBe("OutcomeUnknown")
      expect(yield* current()).toBe(`first${long("x")}`)
    })
  )

  it.live("is of unknown outcome if the root cannot be read after a lost reply", () =>
    Effect.gen(function* () {
      const { store, proxy, current } = yield* setUp()
      const base = yield* store.open("a.i")
      proxy.fault = (request) =>
        isRootWrite(request)
          ? "dropReply"
          : request.method === "GET"
            ? { status: 403, code: "ExpiredToken" }
            : undefined
      expect((yield* Effect.flip(store.commit(base, [append("x")])))._tag).toBe("OutcomeUnknown")
      expect(yield* current()).toBe("x")
    })
  )

  it.live("aborts its request when interrupted", () =>
    Effect.gen(function* () {
      const { store, proxy, current } = yield* setUp({ timeout: "1 hour" })
      const sent = yield* makeLatch()
      proxy.fault = onRootWrites(1, () => (openNow(sent), "hang" as const))
      yield* Effect.raceFirst(store.commit(yield* store.open("a.i"), [append("x")]), sent.await)
      yield* Effect.promise(() => vi.waitUntil(() => proxy.requests.at(-1)!.abandoned, 20_000))
      expect(yield* current()).toBeUndefined()
    })
  )

  it.live("has landed by the time that its interruption returns, if the server answers soon", () =>
    Effect.gen(function* () {
      const { store, proxy, current } = yield* setUp()
      const base = yield* store.commit(yield* store.open("a.i"), [append("first")])
      const sent = yield* makeLatch()
      proxy.fault = (request) =>
        isRootWrite(request)
          ? Effect.runPromise(Effect.as(Effect.andThen(sent.open, Effect.sleep(200)), undefined))
          : undefined
      const committing = yield* forkChild(store.commit(base, [append("x")]))
      yield* Effect.andThen(sent.await, Fiber.interrupt(committing))
      expect([yield* current(), proxy.requests.some(({ abandoned }) => abandoned)]).toEqual(["firstx", false])
    })
  )

  it.live("that conflicts leaves no segment behind", () =>
    Effect.gen(function* () {
      const { store, commit, segments } = yield* setUp()
      const base = yield* store.open("a.i")
      yield* commit(append("first"))
      expect((yield* Effect.flip(store.commit(base, [append(long("late"))])))._tag).toBe("Conflict")
      expect(yield* segments).toEqual([])
    })
  )

  it.live("uploads a long stream in bounded pieces, which gc leaves alone meanwhile", () =>
    Effect.gen(function* () {
      const { store, proxy, gc } = yield* setUp()
      const piece = 2 ** 20
      // One buffer, filled again for each piece.
      const buffer = new Uint8Array(piece)
      const pieces = Stream.range(0, 33, 1).pipe(Stream.map((i) => buffer.fill(i)))
      const collecting = Stream.drain(
        Stream.fromEffect(Effect.map(gc(), (result) => expect(result).toMatchObject({ deleted: 0, spared: 1 })))
      )
      const edits = [Edit.append("a.d", Stream.concat(pieces, collecting)), append("index")]
      const snapshot = yield* store.commit(yield* store.open("a.i"), edits)

      expect(proxy.requests.filter(({ key }) => isSegment(key)).map(({ sent }) => sent)).toEqual([
        32 * piece,
        2 * piece + 5
      ])
      expect([...(yield* snapshot.read("a.d", { start: 32 * piece - 2, end: 32 * piece + 1 }))]).toEqual([31, 31, 32])
      // The test server keeps its objects in memory.
      yield* store.commit(snapshot, [Edit.remove("a.i"), Edit.remove("a.d")])
      expect(yield* gc()).toMatchObject({ deleted: 2, deletedBytes: 34 * piece + 5 })
    })
  )

  for (const header of ["IfMatch", "IfNoneMatch"]) {
    it.live(`is refused by a store whose server ignores ${header}`, () =>
      Effect.gen(function* () {
        const { store, objects } = yield* setUp({ clientFor: changingRequests(() => ({ [header]: undefined })) })
        const error = yield* Effect.flip(store.commit(yield* store.open("a.i"), [append(long("x"))]))
        expect(error).toMatchObject({ reason: "Unsupported", message: expect.stringContaining("ignores conditional") })
        expect(yield* objects).toEqual([".revlog~store/probe"])
      })
    )
  }

  it.live("learns that a server wants ETags in quotes", () =>
    Effect.gen(function* () {
      const clientFor = changingRequests(({ IfMatch }) => ({ IfMatch: IfMatch?.slice(1, -1) }))
      const { store, proxy, current } = yield* setUp({ clientFor })
      const second = yield* store.commit(yield* store.commit(yield* store.open("a.i"), [append("1")]), [append("2")])
      proxy.reset()
      yield* store.commit(second, [append("3")])
      expect([yield* current(), proxy.requests.length]).toEqual(["123", 1])
    })
  )

  it.effect("shows in the metrics, from a layer made of Config, and retries under a test clock", () =>
    Effect.gen(function* () {
      const { bucket, client, proxy, objects } = yield* setUp()
      const counts = Effect.forEach(Object.values(S3Store.metrics), (metric) =>
        Effect.map(Metric.value(metric), ({ count }) => count)
      )
      const layer = S3Store.layerConfig({
        bucket: configString("BUCKET"),
        prefix: configString("PREFIX"),
        client: Config.succeed(client)
      })
      const before = yield* counts
      proxy.fault = onRootWrites(1, () => ({ status: 503, code: "SlowDown" }))
      yield* Effect.gen(function* () {
        const store = yield* ByteStore
        yield* store.commit(yield* store.open("a.i"), [append("x")])
        yield* store.open("a.i")
      }).pipe(Effect.provide(layer), withConfig({ BUCKET: bucket, PREFIX: "/logs/" }))

      const { requests } = proxy
      const sent = requests.reduce((sum, request) => sum + request.sent, 0)
      expect((yield* counts).map((count, i) => count - before[i]!)).toEqual([
        requests.length,
        1,
        sent,
        requests.at(-1)!.received
      ])
      expect(yield* objects).toContain("logs/a.i")
    })
  )
})
