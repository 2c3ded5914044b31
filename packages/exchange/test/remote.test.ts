import { Remote, Server } from "@revlog/exchange"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type { RequestListener } from "node:http"
import { deflateSync } from "node:zlib"
import { describe, expect } from "vitest"
import { it } from "../../../test/support/it.js"
import { expectSound, save, versionsIn } from "../../mercurial/test/committing.js"
import { bundle, changegroup, historyOf } from "./forge.js"
import { filled, fresh, listen, listenerOf, logOf, refusalOf, serve } from "./support.js"

const pull = (url: string, repository: Repository.Repository, options?: Remote.ConnectOptions & Remote.PullOptions) =>
  Effect.flatMap(Remote.connect(url, options), (remote) => remote.pull(repository, options))

const at = (listener: RequestListener) => Effect.promise(() => listen(listener))

describe("a pull", () => {
  it.live("brings only what is new, with phases, and then writes nothing", () =>
    Effect.gen(function* () {
      const [source, { place, repository }] = [(yield* filled()).repository, yield* fresh]
      let sent = 0
      const listener = listenerOf(Server.make(source, { isPublishing: false }))
      const url = yield* at((incoming, outgoing) => {
        const { socket } = incoming
        const before = socket.bytesWritten
        outgoing.on("finish", () => (sent = socket.bytesWritten - before))
        listener(incoming, outgoing)
      })
      expect(yield* pull(url, repository)).toMatchObject({ changesets: 4 })
      expect(yield* logOf(repository)).toBe((yield* logOf(source)).replace(/\w+ secret\n/, ""))
      const all = sent

      // The server knows none of the heads here, nor most of what is under them.
      for (let count = 0; count < 300; count++) yield* save(repository, { mine: `${count}` })
      yield* save(source, { theirs: "" }, { parents: [3] })
      expect(yield* pull(url, repository)).toMatchObject({ changesets: 1, files: 1, headsGained: 1 })
      expect(sent).toBeLessThan(0.6 * all)
      const before = yield* versionsIn(place)
      expect(yield* pull(url, repository)).toMatchObject({ changesets: 0, phasesMoved: 0 })
      expect(yield* versionsIn(place)).toEqual(before)
      expect(yield* pull(yield* serve(source), repository)).toMatchObject({ changesets: 0, phasesMoved: 3 })
      yield* expectSound(repository)
    })
  )

  it.live("moves bookmarks only forward, unless it is to mirror them", () =>
    Effect.gen(function* () {
      const [source, target] = [(yield* filled()).repository, (yield* filled()).repository]
      const set = (it: Repository.Repository, revs: Record<string, number>) =>
        Effect.forEach(Object.entries(revs), ([name, rev]) => it.setBookmark(name, rev))
      const revsIn = (it: Repository.Repository) =>
        Effect.flatMap(it.bookmarks, (all) =>
          Effect.forEach(all, ([name, node]) => Effect.map(it.changeset(node), ({ rev }) => [name, rev]))
        ).pipe(Effect.map(Object.fromEntries))
      yield* set(source, { ahead: 3, behind: 0, apart: 2, fresh: 1 })
      yield* set(target, { ahead: 1, behind: 1, apart: 1, own: 1 })
      const url = yield* serve(source)
      expect([...(yield* pull(url, target)).divergedBookmarks.keys()]).toEqual(["apart"])
      expect(yield* revsIn(target)).toEqual({ ahead: 3, behind: 1, apart: 1, fresh: 1, own: 1 })
      yield* pull(url, target, { mirrorBookmarks: true })
      expect(yield* revsIn(target)).toEqual(yield* revsIn(source))
    })
  )

  it.live("from a server that lies, breaks off or falls silent leaves nothing", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const honest = listenerOf(Server.make((yield* filled()).repository))
      const history = historyOf({ a: "1" })
      const half = deflateSync(bundle(changegroup(history))).subarray(0, -6)
      const lacking = deflateSync(bundle(changegroup({ ...history, files: [] })))
      const ways: Array<[string, RequestListener]> = [
        ["Missing", (_, outgoing) => outgoing.end(lacking)],
        ["Truncated", (_, outgoing) => outgoing.end(half)],
        ["Unreachable", (_, outgoing) => outgoing.write(half, () => outgoing.destroy())],
        ["Unreachable", (_, outgoing) => outgoing.write(half)]
      ]
      for (const [reason, answer] of ways) {
        const url = yield* at((incoming, outgoing) =>
          incoming.url!.includes("getbundle")
            ? answer(incoming, outgoing.setHeader("content-type", "application/mercurial-0.1"))
            : honest(incoming, outgoing)
        )
        expect(yield* refusalOf(place, pull(url, repository, { timeout: "1 second" }))).toMatchObject({ reason })
      }
    })
  )
})

describe("credentials", () => {
  const credentials = { user: "zoë", password: "p@ss:/ word" }
  const header = `Basic ${Buffer.from("zoë:p@ss:/ word").toString("base64")}`
  const inUrl = (url: string, password = encodeURIComponent(credentials.password)) =>
    url.replace("//", `//zo%C3%AB:${password}@`)

  it.live("are sent from the options or the URL, and shown nowhere", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const authorize = ({ headers }: Request) => Effect.succeed(headers.get("authorization") === header)
      const url = yield* serve(repository, { authorize })
      expect((yield* Remote.connect(url, { credentials })).url).toBe(url)
      expect((yield* Remote.connect(inUrl(url))).url).toBe(url)
      const wrong = [url, inUrl(url, "hunter2"), inUrl(url, "12/hunter2"), inUrl("ssh://host/", "hunter2")]
      const errors = yield* Effect.forEach(wrong, (it) => Effect.flip(Remote.connect(it)))
      expect(errors.map(({ reason }) => reason)).toEqual(["Denied", "Denied", "BadUrl", "BadUrl"])
      expect(JSON.stringify(errors) + errors.map(({ message }) => message)).not.toContain("hunter2")
    })
  )

  it.live("follow a redirect only within their origin", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const [listener, seen] = [listenerOf(Server.make(repository)), new Set<string>()]
      const noting: RequestListener = (incoming, outgoing) => {
        const { pathname, searchParams } = new URL(incoming.url!, "http://localhost")
        seen.add(`${pathname} ${incoming.headers.authorization === header}`)
        const location = { "/near": "/here", "/far": `${other}there`, "/circle": "/circle" }[pathname]
        if (location) outgoing.writeHead(302, { location: `${location}?${searchParams}` }).end()
        else listener(incoming, outgoing)
      }
      const [url, other] = [yield* at(noting), yield* at(noting)]
      for (const path of ["near", "far"]) yield* pull(url + path, repository, { credentials })
      expect([...seen]).toEqual(["/near true", "/here true", "/far true", "/there false"])
      expect((yield* Effect.flip(Remote.connect(`${url}circle`))).detail).toContain("redirects too often")
    })
  )
})

it.live.each([
  ["NotARepository", 200, "text/html", "<html>"],
  ["NotARepository", 404, "text/html", ""],
  ["Failed", 502, "text/html", ""],
  ["Failed", 200, "application/hg-error", "\x1b]0;title\x07"],
  ["Unsupported", 200, "application/mercurial-0.1", "lookup getbundle"]
] as const)("a server that is none, or too old, gives %j", ([reason, status, type, body]) =>
  Effect.gen(function* () {
    const url = yield* at((_, outgoing) => outgoing.writeHead(status, { "content-type": type }).end(body))
    const error = yield* Effect.flip(Remote.connect(url))
    expect(error).toMatchObject({ _tag: "RemoteFailure", reason })
    expect(error.message).not.toMatch(/\p{Cc}/u)
  })
)
