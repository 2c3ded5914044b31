// `remote.push`, against our server and `hg serve`, and which pages a server lets in.
import { describe, expect, it } from "@effect/vitest"
import { Remote, Server } from "@revlog/exchange"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { tempFolder } from "../../../test/support/folders.js"
import { hg, hgServe } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { emptyRepository, save, textsAt } from "../../mercurial/test/committing.js"
import { anyone, filled, logOf, serve } from "./support.js"

/** `start` gives the URL of a new, empty repository that takes pushes. */
const pushSuite = (start: (isPublishing: boolean) => Effect.Effect<string, unknown, never>) => {
  const connected = Effect.fnUntraced(function* (isPublishing = false) {
    const url = yield* start(isPublishing)
    const remote = yield* Remote.connect(url)
    const clone = Effect.tap(emptyRepository, (it) => remote.pull(it))
    return { url, remote, clone }
  })
  const refusal = (pushing: Effect.Effect<unknown, { _tag: string }>) =>
    Effect.map(Effect.flip(pushing), (it) => it.reason)

  it.live("sends all but secret changesets with their phases, and then only what is new", () =>
    Effect.gen(function* () {
      const [{ remote, clone }, { repository }] = [yield* connected(), yield* filled()]
      expect((yield* remote.push(repository)).changesets).toBe(4)
      expect(yield* logOf(yield* clone)).toBe((yield* logOf(repository)).replace(/.* secret\n/, ""))
      expect((yield* remote.push(repository)).changesets).toBe(0)

      const other = yield* clone
      yield* save(other, { large: seeded(1).bytes(2e6) })
      expect((yield* remote.push(other)).changesets).toBe(1)
      expect(yield* logOf(yield* clone)).toBe(yield* logOf(other))
    })
  )

  it.live("makes a new head or branch only when told to, and a merge needs no force", () =>
    Effect.gen(function* () {
      const { remote, clone } = yield* connected()
      const [first, unrelated] = [yield* clone, yield* clone]
      yield* Effect.andThen(save(first, { a: "" }), remote.push(first))
      yield* save(unrelated, { z: "" })
      expect(yield* refusal(remote.push(unrelated))).toBe("Unrelated")

      const [second, third] = [yield* clone, yield* clone]
      yield* Effect.andThen(save(first, { b: "" }), remote.push(first))
      const { node } = yield* save(second, { c: "" })
      expect(yield* refusal(remote.push(second))).toBe("NewHead")
      yield* remote.pull(second)
      expect(yield* refusal(remote.push(second))).toBe("NewHead")
      yield* Effect.andThen(second.merge({ from: node, user: "a" }), remote.push(second))
      expect(yield* textsAt(yield* clone)).toEqual({ a: "", b: "", c: "" })

      yield* save(third, { d: "" }, { branch: "né w" })
      expect(yield* refusal(remote.push(third))).toBe("NewHead")
      yield* remote.push(third, { newBranch: true })
      yield* Effect.andThen(save(third, { d: "2" }, { branch: "né w" }), remote.push(third))
      yield* Effect.andThen(save(third, { e: "" }), remote.push(third, { force: true }))
      expect(yield* (yield* clone).heads("default")).toHaveLength(2)
    })
  )

  it.live("is refused if another push lands between its look and its bundle", () =>
    Effect.gen(function* () {
      const { url, remote, clone } = yield* connected()
      const [slow, quick] = [yield* clone, yield* clone]
      yield* Effect.all([save(slow, { a: "" }), save(quick, { b: "" })])
      const transport: Remote.Transport = async (url, request) => {
        if (url.endsWith("unbundle")) await Effect.runPromise(remote.push(quick))
        return fetch(url, { ...request, headers: request.headers })
      }
      expect(yield* refusal((yield* Remote.connect(url, { transport })).push(slow))).toBe("Raced")
      expect(yield* textsAt(yield* clone)).toEqual({ b: "" })
    })
  )

  it.live("sets the bookmarks that it is given, and moves the server's own only forward", () =>
    Effect.gen(function* () {
      const { remote, clone } = yield* connected()
      const repository = yield* clone
      const nodes = yield* Effect.forEach(["0", "1"], (a) => Effect.map(save(repository, { a }), ({ node }) => node))
      const pushAt = Effect.fnUntraced(function* (rev: number, options?: Remote.PushOptions) {
        yield* Effect.andThen(repository.setBookmark("né", rev), remote.push(repository, options))
        return nodes.indexOf((yield* (yield* clone).bookmarks).get("né")!)
      })
      const named = { bookmarks: ["né"] }
      expect([
        yield* pushAt(0),
        yield* pushAt(0, named),
        yield* pushAt(1),
        yield* pushAt(0),
        yield* pushAt(0, named)
      ]).toEqual([-1, 0, 1, 1, 0])
    })
  )

  it.live("to a publishing server makes the changesets public here too", () =>
    Effect.gen(function* () {
      const { remote, clone } = yield* connected(true)
      const repository: Repository.Repository = yield* clone
      yield* Effect.andThen(save(repository, { a: "" }), remote.push(repository))
      expect(yield* repository.phase(0)).toBe("public")
    })
  )
}

const pushOneTo = Effect.fnUntraced(function* (url: string) {
  const repository = yield* Effect.tap(emptyRepository, (it) => save(it, { a: "" }))
  return yield* Effect.flip((yield* Remote.connect(url)).push(repository))
})

describe("a push to our server", () => {
  pushSuite((isPublishing) => Effect.flatMap(emptyRepository, (it) => serve(it, { authorize: anyone, isPublishing })))

  it.live("is denied by default", () =>
    Effect.gen(function* () {
      expect(yield* pushOneTo(yield* serve(yield* emptyRepository))).toMatchObject({ reason: "Denied" })
    })
  )
})

describeNeeding(["hg"], "a push to `hg serve`", () => {
  const open = ["web.allow-push=*", "web.push_ssl=no"]
  const start = (...settings: Array<string>) =>
    Effect.promise(async () => {
      const folder = tempFolder()
      return (await hg(folder, "init"), hgServe(folder, ...settings))
    })

  pushSuite((isPublishing) =>
    start(...open, `phases.publish=${isPublishing}`, `experimental.httppostargs=${isPublishing}`)
  )

  it.live("that it refuses fails with its words", () =>
    Effect.gen(function* () {
      expect(yield* pushOneTo(yield* start())).toMatchObject({ reason: "Denied" })
      const hooked = yield* start(...open, "hooks.pretxnchangegroup=echo Not today; false")
      expect(yield* pushOneTo(hooked)).toMatchObject({
        reason: "Refused",
        detail: expect.stringContaining("Not today")
      })
    })
  )
})

it.live("a server lets in the pages of its origins, and no others", () =>
  Effect.gen(function* () {
    const [repository, origin] = [yield* emptyRepository, "https://app.example.org"]
    const ask = (
      origins: Array<string> | undefined,
      headers: Record<string, string>,
      method = "GET",
      command = "heads"
    ) =>
      Effect.map(
        Server.make(repository, { origins })(new Request(`http://localhost/?cmd=${command}`, { method, headers })),
        ({ status, headers }) =>
          [status, ...["origin", "headers"].flatMap((it) => headers.get(`access-control-allow-${it}`) ?? [])].join(" ")
      )
    const own = { "sec-fetch-site": "same-origin", "sec-fetch-dest": "empty", referer: `${origin}/notes` }
    expect(yield* ask([`${origin}/`], { origin })).toBe(`200 ${origin}`)
    expect(yield* ask([origin], own)).toBe(`200 ${origin}`)
    expect(yield* ask([origin], { origin, "access-control-request-headers": "x-hgarg-1" }, "OPTIONS", "unbundle")).toBe(
      `204 ${origin} x-hgarg-1`
    )
    expect(yield* ask([origin], { origin, "content-type": "application/mercurial-0.1" }, "POST", "unbundle")).toBe(
      `403 ${origin}`
    )
    for (const refused of [
      ask(undefined, { origin }),
      ask(undefined, own),
      ask(undefined, { origin }, "OPTIONS"),
      ask([origin], { origin: `${origin}.evil.example` }),
      ask([origin], { ...own, "sec-fetch-site": "cross-site" }),
      ask([origin], { origin, host: "evil.example" }).pipe(Effect.map((it) => it.slice(0, 3))),
      ask(["null", "*", "data:,"], { origin: "null" })
    ])
      expect(yield* refused).toBe("403")
  })
)
