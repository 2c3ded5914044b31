// Clones at the same time.
import { sleep } from "#effect"
import { adjustTestClock, forkChild, poll } from "#effect/testing"
import { expect, it } from "@effect/vitest"
import { withFaults } from "@revlog/core/testing"
import { Server } from "@revlog/exchange"
import { Repository } from "@revlog/mercurial"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Queue from "effect/Queue"
import { createHash } from "node:crypto"
import { inflateSync } from "node:zlib"
import { seeded } from "../../../test/support/random.js"
import { create, save, withLock } from "../../mercurial/test/committing.js"
import { inMemory } from "../../mercurial/test/support.js"
import { bundle, changegroup, historyOf } from "./forge.js"
import { bundlecaps, push } from "./requests.js"

/** Asks for one piece, and no more until it is told to finish. */
const clientOf = (handle: (request: Request) => Effect.Effect<Response>, given = {}) =>
  Effect.map(
    handle(new Request(`http://localhost/?${new URLSearchParams({ cmd: "getbundle", bundlecaps, ...given })}`)),
    ({ body }) => {
      const reader = body!.getReader()
      const first = reader.read()
      const readAll = Effect.promise(async () => {
        const pieces: Array<Uint8Array> = []
        for (let it = await first; !it.done; it = await reader.read()) pieces.push(it.value)
        return inflateSync(Buffer.concat(pieces))
      })
      const finish = Effect.map(readAll, (bundle) => createHash("sha256").update(bundle).digest("hex"))
      const hear = Effect.promise(async () => (await first, (await reader.read()).value))
      return { readAll, finish, hear, hangUp: Effect.promise(() => reader.cancel()) }
    }
  )

/** A server of files that do not compress. Each clone stays at the first filelog until `goOn`. */
const heldServer = (megabytes: number) =>
  Effect.gen(function* () {
    // In Mercurial's own files, the store sees each filelog that is opened.
    const place = withLock(yield* inMemory)
    const [repository, random] = [yield* create(place), seeded(1)]
    for (let file = 0; file < megabytes; file++) yield* save(repository, { [file]: random.bytes(2 ** 20) })
    const expected = yield* (yield* clientOf(Server.make(repository))).finish

    const [events, gate] = [yield* Queue.unbounded<string>(), yield* Deferred.make<void>()]
    const watch = { readings: 0 }
    const hold = Effect.andThen(Queue.offer(events, "reading"), Deferred.await(gate))
    const store = withFaults(place.store, {
      before: (it) => (it.operation === "open" && it.key.endsWith("data/0.i") ? (watch.readings++, hold) : Effect.void)
    })
    const opened = yield* Repository.open({ ...place, store })
    const offer = yield* opened.offer()
    const watched = { ...offer, storeVersion: Effect.tap(offer.storeVersion, () => Queue.offer(events, "listed")) }
    const handle = Server.make({ ...opened, offer: () => Effect.succeed(watched) })
    const start = (awaited: Array<string>, given = {}) =>
      Effect.gen(function* () {
        const client = yield* clientOf(handle, given)
        for (const event of awaited) expect(yield* Queue.take(events)).toBe(event)
        return client
      })
    const lastButOne = (yield* repository.changeset(megabytes - 2)).node
    return { expected, lastButOne, watch, start, goOn: Deferred.succeed(gate, undefined) }
  })

/** Three clones that are alike. */
const underWay = (megabytes: number) =>
  Effect.gen(function* () {
    const { start, ...server } = yield* heldServer(megabytes)
    const clients = [yield* start(["listed", "reading"]), yield* start(["listed"]), yield* start(["listed"])] as const
    return { ...server, clients }
  })

/** Seven clones that the server takes to differ. */
const crowd = Effect.gen(function* () {
  const server = yield* heldServer(5)
  const clients = yield* Effect.forEach([0, 1, 2, 3, 4, 5, 6], (number) =>
    server.start(number < 4 ? ["listed", "reading"] : ["listed"], { number })
  )
  return { ...server, clients }
})

it.live.each([
  ["share one reading", 8, 1],
  ["each read for themselves, if the reply is too large to keep", 34, 3]
] as const)("clones %s, and none waits for a slow client", ([, megabytes, readings]) =>
  Effect.gen(function* () {
    const { expected, watch, clients, goOn } = yield* underWay(megabytes)
    yield* goOn
    for (const client of clients.toReversed()) expect(yield* client.finish).toBe(expected)
    expect(watch.readings).toBe(readings)
  })
)

it.live("clones go on if the first hangs up", () =>
  Effect.gen(function* () {
    const { expected, clients, goOn } = yield* underWay(8)
    yield* clients[0].hangUp
    yield* goOn
    for (const client of clients.slice(1)) expect(yield* client.finish).toBe(expected)
  })
)

it.effect("only four clones read at once, however slow the store, and a short pull passes them", () =>
  Effect.gen(function* () {
    const { expected, lastButOne, watch, clients, start, goOn } = yield* crowd
    yield* adjustTestClock("30 seconds")
    expect(yield* (yield* start([], { common: lastButOne })).finish).not.toBe(expected)
    expect(watch.readings).toBe(4)
    yield* goOn
    for (const client of clients) expect(yield* client.finish).toBe(expected)
  })
)

it.effect("a clone that hangs up gives up its turn, or its place in the queue", () =>
  Effect.gen(function* () {
    const { expected, clients, goOn } = yield* crowd
    for (const client of clients.slice(0, -1).toReversed()) yield* client.hangUp
    yield* goOn
    expect(yield* clients[6]!.finish).toBe(expected)
  })
)

it.effect("clients that stall keep another out only for a while, and can still finish", () =>
  Effect.gen(function* () {
    const { expected, clients, goOn } = yield* crowd
    yield* goOn
    const last = yield* forkChild(clients[6]!.finish)
    let seconds = 0
    for (; !poll(last); seconds++) yield* Effect.andThen(sleep(10), adjustTestClock("1 second"))
    expect(yield* Fiber.join(last)).toBe(expected)
    for (const client of clients.slice(0, -1)) expect(yield* client.finish).toBe(expected)
  })
)

it.effect("a clone that waits for its turn keeps hearing from the server", () =>
  Effect.gen(function* () {
    const { clients } = yield* crowd
    for (let round = 0; round < 3; round++) {
      yield* adjustTestClock("15 seconds")
      expect(yield* clients[6]!.hear).toEqual(Uint8Array.of(0, 0, 0, 0xff, 0xff))
    }
    for (const client of clients) yield* client.hangUp
  })
)

/** Pulls of one changeset with a file that is streamed. */
const largePulls = Effect.gen(function* () {
  const repository = yield* create(yield* inMemory)
  const { node: common } = yield* save(repository, { a: "0" })
  yield* save(repository, { video: seeded(1).bytes(17 * 2 ** 20) })
  const [offer, sends] = [yield* repository.offer(), { active: 0, most: 0, replies: new Set() }]
  const select: typeof offer.select = (range) => {
    const selection = offer.select(range)
    const send: typeof selection.send = (take, ...rest) => {
      let isLarge = false
      const streamed: typeof take.streamed = (group, revision) => {
        ;[isLarge, sends.most] = [true, Math.max(sends.most, ++sends.active)]
        sends.replies.add(selection)
        return take.streamed!(group, revision)
      }
      const note = Object.assign(take.bind(undefined), { streamed })
      return Effect.ensuring(
        selection.send(note, ...rest),
        Effect.sync(() => (sends.active -= Number(isLarge)))
      )
    }
    return { ...selection, send }
  }
  const handle = Server.make(
    { ...repository, offer: () => Effect.succeed({ ...offer, select }) },
    { onError: () => Effect.void }
  )
  const expected = yield* (yield* clientOf(handle, { common })).finish
  const stalled = yield* Effect.all(Effect.replicate(clientOf(handle, { common }), 8))
  while (sends.replies.size < 9) yield* sleep(20)
  return { repository, expected, sends, stalled, pull: Effect.flatMap(clientOf(handle, { common }), (it) => it.finish) }
})

it.live("stalled pulls of a large file give way to each other, and each still gets the same bytes", () =>
  Effect.gen(function* () {
    const { expected, sends, stalled, pull } = yield* largePulls
    expect(yield* pull).toBe(expected)
    for (const client of stalled) expect(yield* client.finish).toBe(expected)
    expect(sends).toMatchObject({ active: 0, most: 4 })
  })
)

it.live("every reply that goes on after its file was censored fails", () =>
  Effect.gen(function* () {
    const { repository, stalled } = yield* largePulls
    yield* repository.censor("video", { where: () => true })
    // A reply that gave way breaks off, and one that kept its share ends with an error part. Which do so depends on timing.
    for (const { readAll } of stalled) {
      const exit = yield* Effect.exit(readAll)
      if (Exit.isFailure(exit)) expect(JSON.stringify(exit)).toContain("StaleSnapshot")
      else expect(exit.value.subarray(-200).toString()).toMatch(/error:abort.*was rewritten meanwhile/s)
    }
  })
)

it.effect("a large push whose client falls silent gives way to one that waits", () =>
  Effect.gen(function* () {
    const handle = Server.make(yield* create(yield* inMemory), { authorize: () => Effect.succeed(true) })
    const bytes = bundle(changegroup(historyOf({ a: seeded(1).bytes(2 ** 21) })))
    const isAskedForMore = yield* Deferred.make<void>()
    const pull = () => void Effect.runSync(Deferred.succeed(isAskedForMore, undefined))
    const body = new ReadableStream({ start: (it) => it.enqueue(bytes.subarray(0, -9)), pull }, { highWaterMark: 0 })
    const silent = yield* forkChild(push(handle, body))
    yield* Effect.andThen(Deferred.await(isAskedForMore), adjustTestClock("1 minute"))
    expect(poll(silent)).toBeFalsy()
    const waiting = yield* forkChild(push(handle, bytes))
    while (!poll(waiting)) yield* Effect.andThen(sleep(10), adjustTestClock("1 second"))
    expect((yield* Fiber.join(silent)).text).toContain("fell silent")
    expect((yield* Fiber.join(waiting)).text).toContain("added 1 changesets")
  })
)
