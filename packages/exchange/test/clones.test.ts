// Clones that ask for the same at the same time.
import { withFaults } from "@revlog/core/testing"
import { Server } from "@revlog/exchange"
import { Repository } from "@revlog/mercurial"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import { createHash } from "node:crypto"
import { inflateSync } from "node:zlib"
import { expect } from "vitest"
import { it } from "../../../test/support/it.js"
import { seeded } from "../../../test/support/random.js"
import { save } from "../../mercurial/test/committing.js"
import { fresh } from "./support.js"

const bundlecaps = "HG20,bundle2=HG20%0Achangegroup%3D02"
const url = `http://localhost/?${new URLSearchParams({ cmd: "getbundle", bundlecaps })}`

/** Asks for one piece, and no more until it is told to finish. */
const clientOf = (handle: (request: Request) => Effect.Effect<Response>) =>
  Effect.map(handle(new Request(url)), ({ body }) => {
    const reader = body!.getReader()
    const first = reader.read()
    const finish = Effect.promise(async () => {
      const pieces: Array<Uint8Array> = []
      for (let it = await first; !it.done; it = await reader.read()) pieces.push(it.value)
      const bundle = inflateSync(Buffer.concat(pieces))
      return createHash("sha256").update(bundle).digest("hex")
    })
    return { finish, hangUp: Effect.promise(() => reader.cancel()) }
  })

/** Three clones of files that do not compress. The first has got to the filelogs, and stays there until `goOn`. */
const underWay = (megabytes: number) =>
  Effect.gen(function* () {
    const [{ place, repository }, random] = [yield* fresh, seeded(1)]
    for (let file = 0; file < megabytes; file++) yield* save(repository, { [file]: random.bytes(2 ** 20) })
    const expected = yield* (yield* clientOf(Server.make(repository))).finish

    const [events, gate] = [yield* Queue.unbounded<string>(), yield* Deferred.make<void>()]
    const watch = { readings: 0 }
    const hold = Effect.andThen(Queue.offer(events, "reading"), Deferred.await(gate))
    const store = withFaults(place.store, {
      before: (it) => (it.operation === "open" && it.key.endsWith("data/0.i") ? (watch.readings++, hold) : Effect.void)
    })
    const opened = yield* Repository.open({ store })
    const offer = yield* opened.offer()
    const watched = { ...offer, storeVersion: Effect.tap(offer.storeVersion, () => Queue.offer(events, "listed")) }
    const handle = Server.make({ ...opened, offer: () => Effect.succeed(watched) })
    const start = (...awaited: Array<string>) =>
      Effect.gen(function* () {
        const client = yield* clientOf(handle)
        for (const event of awaited) expect(yield* Queue.take(events)).toBe(event)
        return client
      })
    const clients = [yield* start("listed", "reading"), yield* start("listed"), yield* start("listed")] as const
    return { expected, watch, clients, goOn: Deferred.succeed(gate, undefined) }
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
