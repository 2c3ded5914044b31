// A server for a team: many repositories, users, hooks and records.
import { sleep } from "#effect"
import { forkChild } from "#effect/testing"
import { describe, expect, it } from "@effect/vitest"
import { withFaults } from "@revlog/core/testing"
import { Remote, Server, ServerMetrics } from "@revlog/exchange"
import { Repository } from "@revlog/mercurial"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Metric from "effect/Metric"
import { seeded } from "../../../test/support/random.js"
import { create, putKey, save, versionsIn } from "../../mercurial/test/committing.js"
import { inMemory } from "../../mercurial/test/support.js"
import { bookmarks, bundle, changegroup, historyOf, marker, markers, part } from "./forge.js"
import { at, bundlecaps, call, hgType, push } from "./requests.js"
import { anyone, fresh, serve } from "./support.js"

const authenticate = ({ headers }: Request) => Effect.succeed(headers.get("x-user") ?? undefined)

const as = (user: string | undefined): Record<string, string> => (user ? { "x-user": user } : {})

const history = historyOf({ a: "0" })
const { node } = history.changesets[0]!
const oneChangeset = bundle(changegroup(history))

/** A store with a repository for each hgrc, and a server of all that notes what it opens and closes. */
const hosting = Effect.fn(function* (configs: Record<string, string>, options: Partial<Server.ManyOptions> = {}) {
  const { store } = yield* inMemory
  for (const [path, hgrc] of Object.entries(configs)) {
    yield* create({ store, prefix: `hg/${path}` })
    yield* putKey({ store }, `hg/${path}/.hg/hgrc`, hgrc)
  }
  const [events, errors]: [Array<string>, Array<string>] = [[], []]
  const open = (path: string) =>
    Effect.acquireRelease(
      Effect.sync(() => events.push(`open ${path}`)),
      () => Effect.sync(() => events.push(`close ${path}`))
    ).pipe(Effect.andThen(Repository.open({ store, prefix: `hg/${path}` })))
  const onError = ({ message }: Server.Failure) => Effect.sync(() => void errors.push(message))
  return { store, events, errors, handle: Server.makeMany({ open, onError, ...options }) }
})

describe("a server of many repositories", () => {
  it.live("keeps each at its own path", () =>
    Effect.gen(function* () {
      const { handle } = yield* hosting({ one: "", "team/é two": "" }, { authorize: anyone })
      yield* push(at(handle, "team/%C3%A9%20two/"), oneChangeset)
      expect((yield* call(at(handle, "team//%C3%A9%20two"), "heads")).text).toBe(`${node}\n`)
      expect((yield* call(at(handle, "one"), "heads")).text).toBe(`${"0".repeat(40)}\n`)
    })
  )

  it.live("opens a repository once, and closes the least recently used past its bound", () =>
    Effect.gen(function* () {
      const { handle, events } = yield* hosting({ a: "", b: "", c: "" }, { maxOpen: 2 })
      yield* Effect.all(Effect.replicate(call(at(handle, "a"), "heads"), 3), { concurrency: 3 })
      for (const path of ["b", "missing", "a", "c", "a"]) yield* call(at(handle, path), "heads")
      expect(events).toEqual(["open a", "open b", "open missing", "close missing", "open c", "close b"])
    })
  )

  it.live("keeps a repository open until its reply has been read", () =>
    Effect.gen(function* () {
      const { handle, events } = yield* hosting({ a: "", b: "" }, { maxOpen: 1 })
      const response = yield* handle(
        new Request(`http://localhost/a?${new URLSearchParams({ cmd: "getbundle", bundlecaps })}`)
      )
      yield* call(at(handle, "b"), "heads")
      expect(events).toEqual(["open a", "open b"])
      yield* Effect.promise(() => response.arrayBuffer())
      expect(events.at(-1)).toBe("close b")
    })
  )

  it.live.each([
    "..%2Fother",
    "a%2F..%2F..%2Fother",
    "a/.hg",
    "a/.hg/store",
    "..%5Cother",
    "a%00",
    "%ff",
    "%",
    "x".repeat(501)
  ])("opens nothing for the path %s", (path) =>
    Effect.gen(function* () {
      const { handle, events } = yield* hosting({ a: "" })
      expect((yield* call(at(handle, path), "heads")).status).toBe(404)
      expect(events).toEqual([])
    })
  )

  it.live.each([
    [true, undefined, 401],
    [true, "bob", 404],
    [false, undefined, 404]
  ] as const)(
    "answers alike for a missing, a closed, a guarded and a damaged one (%s, %s)",
    ([knowsUsers, user, status]) =>
      Effect.gen(function* () {
        const configs = { closed: "[web]\nallow_read = alice\n", guarded: "[hooks]\npreoutgoing = x\n", damaged: "" }
        const { handle, store, errors } = yield* hosting(configs, {
          authorize: anyone,
          ...(knowsUsers && { authenticate })
        })
        yield* putKey({ store }, "hg/damaged/.hg/revlog-volume/log", "noise")
        const answers = (path: string) => {
          const client = at(handle, path, as(user))
          const reads = ["capabilities", "heads", "getbundle"].map((command) => call(client, command, { bundlecaps }))
          return Effect.map(Effect.all([...reads, push(client, oneChangeset)]), (all) =>
            all.map(({ headers, ...rest }) => ({ ...rest, headers: [...headers] }))
          )
        }
        const missing = yield* answers("missing")
        expect(missing.map((it) => it.status)).toEqual(Array(4).fill(status))
        expect(errors).toEqual([])
        for (const path of Object.keys(configs)) expect(yield* answers(path)).toEqual(missing)
        expect(errors.join()).toMatch(/hooks\.preoutgoing.*It is damaged/s)
      })
  )

  it.live("serves a repository that was removed and made again", () =>
    Effect.gen(function* () {
      const { handle, store } = yield* hosting({ a: "" }, { authorize: anyone })
      yield* push(at(handle, "a"), oneChangeset)
      yield* Repository.remove({ store, prefix: "hg/a" })
      expect((yield* call(at(handle, "a"), "heads")).status).toBe(404)
      const { node } = yield* save(yield* create({ store, prefix: "hg/a" }), { b: "1" })
      expect((yield* call(at(handle, "a"), "heads")).text).toBe(`${node}\n`)
    })
  )
})

describe("a server that knows users", () => {
  it.live.each([
    ["", "r r r"],
    ["allow-push = alice", "r w r"],
    ["allow_push = *", "w w w"],
    ["allow-push = *\ndeny_push = bob", "r w r"],
    ["allow-push = alice bob\ndeny_read = bob", "- w -"],
    ["allow_read = carol,\n  bob\nallow-push = alice, bob", "- - w"],
    ['allow_read = "bob and alice", alice', "- r -"],
    ["deny_read = *\nallow_read = alice", "- - -"]
  ] as const)("lets a stranger, alice and bob do what %j says", ([web, expected]) =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      yield* putKey(place, ".hg/hgrc", `[web]\n${web}\n`)
      const handle = Server.make(repository, { authenticate })
      const rights = yield* Effect.forEach([undefined, "alice", "bob"], (user) =>
        Effect.gen(function* () {
          const client = at(handle, "", as(user))
          const [read, write] = [
            (yield* call(client, "capabilities")).status,
            (yield* push(client, oneChangeset)).status
          ]
          expect([200, user ? 403 : 401]).toEqual(expect.arrayContaining([read, write]))
          return write === 200 ? "w" : read === 200 ? "r" : "-"
        })
      )
      expect(rights.join(" ")).toBe(expected)
    })
  )

  it.live("follows a change of the rules at once, also for a name that ends in a byte like a blank", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const handle = Server.make(repository, { authenticate: () => Effect.succeed("voilà") })
      expect((yield* call(handle, "heads")).status).toBe(200)
      yield* putKey(place, ".hg/hgrc", "[web]\r\ndeny_read = voilà\r\n")
      expect((yield* call(handle, "heads")).status).toBe(403)
    })
  )
})

describe("the hooks of a push", () => {
  const allowed = { authorize: anyone, authenticate: () => Effect.succeed("alice") }
  const pushable = Effect.tap(fresh, ({ place }) => putKey(place, ".hg/hgrc", "[web]\nallow-push = alice\n"))

  it.live("see the changesets, the bookmarks, the markers and the user, before and after they are stored", () =>
    Effect.gen(function* () {
      const [{ place, repository }, seen] = [yield* pushable, new Array<unknown>()]
      const note = (push: Server.Push) =>
        Effect.flatMap(Repository.open(place), ({ length }) => length).pipe(
          Effect.map((length) => void seen.push({ ...push, repository: push.repository === repository, length })),
          Effect.scoped,
          Effect.orDie
        )
      const handle = Server.make(repository, { ...allowed, beforePush: note, afterPush: note })
      const old = "1".repeat(40)
      const bytes = bundle(
        changegroup(history),
        bookmarks("main", node),
        part("OBSMARKERS", markers(marker(old, [node])))
      )
      yield* push(handle, bytes)
      const changeset = { node, parents: [], user: "user", time: 0, offset: 0, branch: "default" }
      const expected = {
        repository: true,
        path: "",
        user: "alice",
        changesets: [{ ...changeset, files: ["a"], description: "message" }],
        bookmarks: new Map([["main", node]]),
        obsoleted: [old],
        published: [],
        headsGained: 0
      }
      expect(seen).toEqual([0, 1].map((length) => ({ ...expected, length })))
      // A push that would change nothing runs no hook.
      yield* push(handle, bytes)
      expect(seen).toHaveLength(2)
    })
  )

  it.live.each([
    ["a message", () => Effect.succeed("no \x1b[31mthanks"), "the push is refused: no \\x1b[31mthanks"],
    ["a long message", () => Effect.succeed(`${"because\n".repeat(50)}the end`), "because\nthe end\n"],
    ["a defect", () => Effect.die("the key is 1234"), "the server has failed"]
  ] as const)("refuse with %s, and nothing is stored", ([, beforePush, shown]) =>
    Effect.gen(function* () {
      const { place, repository } = yield* pushable
      const draft = yield* save(repository, { b: "0" })
      const before = yield* versionsIn(place)
      const options = {
        beforePush,
        afterPush: () => Effect.sync(() => expect.unreachable()),
        onError: () => Effect.void
      }
      const handle = Server.make(repository, { ...allowed, ...options })
      const key = (given: Record<string, string>) => call(handle, "pushkey", given, { method: "POST", headers: hgType })
      const replies = yield* Effect.all([
        push(handle, oneChangeset),
        key({ namespace: "bookmarks", key: "main", old: "", new: draft.node }),
        key({ namespace: "phases", key: draft.node, old: "1", new: "0" })
      ])
      for (const { text } of replies) expect([text.includes(shown), text.includes("1234")]).toEqual([true, false])
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("tell of a push whose client has left while it was being stored", () =>
    Effect.gen(function* () {
      const [{ place }, storing, told] = [yield* fresh, yield* Deferred.make<void>(), new Array<string>()]
      const before = ({ operation }: { operation: string }) =>
        operation === "commit" ? Effect.andThen(Deferred.succeed(storing, undefined), sleep(20)) : Effect.void
      const repository = yield* Repository.open({ store: withFaults(place.store, { before }) })
      const afterPush = ({ changesets }: Server.Push) => Effect.sync(() => void told.push(changesets[0]!.node))
      const client = yield* forkChild(push(Server.make(repository, { authorize: anyone, afterPush }), oneChangeset))
      yield* Effect.andThen(Deferred.await(storing), Fiber.interrupt(client))
      expect([told, yield* repository.length]).toEqual([[node], 1])
    })
  )

  it.live("do not turn a stored push into a failure", () =>
    Effect.gen(function* () {
      const [{ repository }, errors] = [yield* fresh, new Array<string>()]
      const onError = ({ message }: Server.Failure) => Effect.sync(() => void errors.push(message))
      const handle = Server.make(repository, { authorize: anyone, afterPush: () => Effect.die("no queue"), onError })
      expect((yield* push(handle, oneChangeset)).text).toContain("added 1 changesets")
      expect(errors).toEqual([expect.stringMatching(/^afterPush has failed: .*no queue/s)])
    })
  )
})

it.live.each([{}, { "content-length": "900000000" }])(
  "a push past maxPushSize is refused as it arrives: %j",
  (headers) =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const [bytes, before] = [
        bundle(changegroup(historyOf({ a: seeded(1).bytes(2 ** 22) }))),
        yield* versionsIn(place)
      ]
      let sent = 0
      const pull = (controller: ReadableStreamDefaultController) =>
        controller.enqueue(bytes.subarray(sent, (sent += 2 ** 16)))
      const handle = Server.make(repository, { authorize: anyone, maxPushSize: 2 ** 21 })
      expect((yield* push(handle, new ReadableStream({ pull }), headers)).text).toContain("over 2097152 bytes")
      expect(sent).toBeLessThan("content-length" in headers ? 2 ** 18 : 2 ** 21 + 2 ** 18)
      expect(yield* versionsIn(place)).toEqual(before)
      expect((yield* push(handle, oneChangeset)).text).toContain("added 1 changesets")
    })
)

it.live.each([
  ["other", "stable", undefined],
  ["the same", "default", "Raced"]
] as const)("racing pushes to %s heads, through two servers", ([, branch, reason]) =>
  Effect.gen(function* () {
    const { place, repository } = yield* fresh
    yield* save(repository, { a: "0" })
    yield* save(repository, { b: "0" }, { branch: "stable", parents: [0] })
    const clone = Effect.fn(function* (branch: string, options: Server.Options) {
      const remote = yield* Remote.connect(
        yield* serve(yield* Repository.open(place), { authorize: anyone, ...options })
      )
      const own = (yield* fresh).repository
      yield* remote.pull(own)
      yield* save(own, { [`${Object.keys(options).length}`]: "1" }, { parents: [branch] })
      return remote.push(own)
    })
    const rival = yield* clone(branch, {})
    const racing = yield* clone("default", { beforePush: () => Effect.asVoid(Effect.orDie(rival)) })
    expect(yield* Effect.match(racing, { onSuccess: () => undefined, onFailure: (it) => it.reason })).toBe(reason)
    yield* repository.refresh
    expect([yield* repository.length, (yield* repository.verify()).problems]).toEqual([reason ? 3 : 4, []])
  })
)

it.live("each request is recorded and counted once, when its reply has ended", () =>
  Effect.gen(function* () {
    const records: Array<Server.RequestRecord> = []
    const onRequest = (record: Server.RequestRecord) => Effect.sync(() => void records.push(record))
    const { handle } = yield* hosting({ a: "[web]\nallow-push = alice\n" }, { authenticate, onRequest })
    const { requests, refusals, pushes, active, bytesReceived } = ServerMetrics
    const counts = Effect.forEach([requests, refusals, pushes, active, bytesReceived], (it) =>
      Effect.map(Metric.value(it), ({ count }) => count)
    )
    const before = yield* counts
    const client = at(handle, "a", { ...as("alice"), authorization: "Basic c2VjcmV0" })
    yield* push(at(handle, "a"), oneChangeset)
    yield* push(client, oneChangeset)
    yield* push(client, oneChangeset.subarray(0, 50))
    yield* call(client, "getbundle", { bundlecaps })
    const { body } = yield* client(
      new Request(`http://localhost/?${new URLSearchParams({ cmd: "getbundle", bundlecaps })}`)
    )
    expect(records).toHaveLength(4)
    yield* Effect.promise(() => body!.cancel())

    expect(records).toMatchObject([
      { protocol: "http", path: "a", command: "unbundle", user: undefined, outcome: "refused", status: 401 },
      { user: "alice", outcome: "ok", status: 200, message: undefined, bytesReceived: oneChangeset.length },
      { outcome: "refused", status: 200, message: expect.stringContaining("ends inside") },
      { command: "getbundle", outcome: "ok", bytesSent: expect.toSatisfy((it) => it > 200) },
      { outcome: "aborted", bytesSent: 0 }
    ])
    expect(JSON.stringify(records)).not.toContain("c2VjcmV0")
    expect((yield* counts).map((count, at) => count - before[at]!)).toEqual([5, 2, 1, 0, oneChangeset.length + 50])
  })
)

it.live("repositories with long histories get 503 sooner, and keep no caches while their clients stall", () =>
  Effect.gen(function* () {
    const { repository } = yield* fresh
    yield* save(repository, { a: "0" })
    const [offer, dropped] = [yield* repository.offer(), new Array<string>()]
    const open = (path: string) => {
      const dropCaches = Effect.sync(() => void dropped.push(path))
      const long = { ...offer, length: path === "short" ? 1 : 4500, dropCaches }
      return Effect.succeed({ ...repository, offer: () => Effect.succeed(long) })
    }
    const handle = Server.makeMany({ open, maxTransfers: 10 })
    const pull = (path: string) =>
      handle(new Request(`http://localhost/${path}?cmd=getbundle&bundlecaps=${encodeURIComponent(bundlecaps)}`))
    const replies = yield* Effect.forEach(["a", "b", "c", "d", "e", "a", "short"], pull)
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 200, 503, 200, 200])
    for (const reply of replies) yield* Effect.promise(() => reply.arrayBuffer())
    expect(dropped).toEqual(["a", "b"])
    expect((yield* call(at(handle, "e"), "getbundle", { bundlecaps })).status).toBe(200)
  })
)

it.live("past maxTransfers a pull gets 503, while queries and pushes go on", () =>
  Effect.gen(function* () {
    const handle = Server.make((yield* fresh).repository, { authorize: anyone, maxTransfers: 2 })
    const pull = handle(new Request(`http://localhost/?${new URLSearchParams({ cmd: "getbundle", bundlecaps })}`))
    const [first, second, third] = yield* Effect.all([pull, pull, pull])
    expect([second.status, third.status, third.headers.get("retry-after")]).toEqual([200, 503, "10"])
    expect((yield* push(handle, oneChangeset)).text).toContain("added 1 changesets")
    expect((yield* call(handle, "heads")).status).toBe(200)
    yield* Effect.promise(() => first.arrayBuffer())
    expect((yield* call(handle, "getbundle", { bundlecaps })).status).toBe(200)
    yield* Effect.promise(() => second.body!.cancel())
  })
)
