import { describe, expect, it, onTestFinished, vi } from "@effect/vitest"
import { Remote, Server } from "@revlog/exchange"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import { once } from "node:events"
import type { RequestListener } from "node:http"
import { type AddressInfo, createServer } from "node:net"
import { deflateSync } from "node:zlib"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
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

  it.live("from an unrelated repository is refused, unless it is forced", () =>
    Effect.gen(function* () {
      const [url, { place, repository }] = [yield* serve((yield* filled()).repository), yield* fresh]
      yield* save(repository, { own: "" })
      expect(yield* refusalOf(place, pull(url, repository))).toMatchObject({ reason: "Unrelated" })
      expect(yield* pull(yield* serve((yield* fresh).repository), repository)).toMatchObject({ changesets: 0 })
      expect(yield* pull(url, repository, { force: true })).toMatchObject({ changesets: 4 })
    })
  )

  longTests(() => {
    it.live("downloads no branch again, however many there are", () =>
      Effect.gen(function* () {
        const [source, { repository }, random] = [(yield* fresh).repository, yield* fresh, seeded(1)]
        const branch = (parent: number) => save(source, { file: random.bytes(2000) }, { parents: [parent] })
        yield* save(source, { file: "" })
        for (let count = 0; count < 220; count++) yield* branch(0)
        let received = 0
        const handle = Server.make(source, { isPublishing: false })
        const transport: Remote.Transport = async (url, request) => {
          const response = await Effect.runPromise(handle(new Request(url, request)))
          const body = await response.arrayBuffer()
          received += body.byteLength
          return new Response(body, response)
        }
        const pulled = Effect.suspend(() => ((received = 0), pull("http://localhost/", repository, { transport })))
        yield* pulled
        expect([(yield* pulled).changesets, received < 30_000]).toEqual([0, true])
        for (let count = 0; count < 60; count++) yield* branch(220 - count)
        yield* source.setBookmark("last", "tip")
        expect([(yield* pulled).changesets, received < 200_000]).toEqual([60, true])
        const sorted = (it: Repository.Repository) => Effect.map(logOf(it), (log) => log.split("\n").sort())
        expect([yield* sorted(repository), yield* repository.bookmarks]).toEqual([
          yield* sorted(source),
          yield* source.bookmarks
        ])
      })
    )
  })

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

  it.live.each(["MD5", "SHA-256", "MD5-sess"])("answer a Digest challenge with %s", (algorithm) =>
    Effect.gen(function* () {
      const listener = listenerOf(Server.make((yield* filled()).repository))
      const hash = (...parts: Array<string>) =>
        createHash(algorithm.replace("-sess", "")).update(parts.join(":")).digest("hex")
      const counts = new Set<string>()
      const url = yield* at((incoming, outgoing) => {
        const field = (name: string) =>
          new RegExp(` ${name}="?([^",]*)`).exec(incoming.headers.authorization!)?.[1] ?? ""
        const identity = hash(credentials.user, "a, b", credentials.password)
        const secret = algorithm.endsWith("sess") ? hash(identity, "n0", field("cnonce")) : identity
        const right = hash(secret, "n0", field("nc"), field("cnonce"), "auth", hash(incoming.method!, incoming.url!))
        if (field("response") === right && field("opaque") === "o" && counts.size < counts.add(field("nc")).size)
          return listener(incoming, outgoing)
        const challenge = `Digest realm="a, b", qop="auth,auth-int", nonce="n0", opaque="o", algorithm=${algorithm}`
        outgoing.writeHead(401, { "www-authenticate": ["Negotiate", challenge] }).end()
      })
      expect(yield* pull(inUrl(url), (yield* fresh).repository)).toMatchObject({ changesets: 4 })
      expect((yield* Effect.flip(Remote.connect(inUrl(url, "wrong")))).detail).toContain("check the user")
    })
  )

  it.live("are not blamed where the server asks for a scheme that we lack", () =>
    Effect.gen(function* () {
      const url = yield* at((_, outgoing) => outgoing.writeHead(401, { "www-authenticate": "Negotiate" }).end())
      expect((yield* Effect.flip(Remote.connect(inUrl(url)))).detail).toContain('asks for "Negotiate"')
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

describe("the default transport", () => {
  it.live("goes through the proxy of the usual variables, with its password, unless they exempt the host", () =>
    Effect.gen(function* () {
      const [listener, seen] = [listenerOf(Server.make((yield* filled()).repository)), new Set<string>()]
      const proxy = yield* at((incoming, outgoing) => {
        const { origin, pathname, search } = new URL(incoming.url!)
        seen.add(`${origin} ${incoming.headers["proxy-authorization"]}`)
        listener(
          Object.assign(incoming, { url: pathname + search, headers: { ...incoming.headers, host: "localhost" } }),
          outgoing
        )
      })
      // A loopback address that is not exempt by default, and where nothing listens.
      const behind = proxy.replace("127.0.0.1", "127.0.0.2")
      onTestFinished(() => void vi.unstubAllEnvs())
      for (const name of ["http_proxy", "all_proxy", "ALL_PROXY", "no_proxy", "NO_PROXY"]) vi.stubEnv(name, "")
      vi.stubEnv("HTTP_PROXY", proxy.replace("http://", "me:open@"))
      expect(yield* pull(behind, (yield* fresh).repository)).toMatchObject({ changesets: 4 })
      yield* Remote.connect(yield* at(listener))
      expect([...seen]).toEqual([`${behind.slice(0, -1)} Basic ${btoa("me:open")}`])
      vi.stubEnv("no_proxy", "127.0.0.2")
      expect(yield* Effect.flip(Remote.connect(behind))).toMatchObject({ reason: "Unreachable" })
    })
  )

  it.live("reaches a port that browsers refuse", () =>
    Effect.gen(function* () {
      const listener = listenerOf(Server.make((yield* fresh).repository))
      const listening = [6665, 6666, 6667, 6668, 6669].map((port) => listen(listener, port))
      const url = yield* Effect.promise(() => Promise.any(listening))
      expect((yield* Remote.connect(url)).url).toBe(url)
      expect((yield* Effect.flip(Remote.connect(url, { transport: fetch }))).detail).toContain("bad port")
    })
  )

  it.live("fails when a server hangs up without a word, with no time limit to help it", () =>
    Effect.gen(function* () {
      const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1")
      onTestFinished(() => void server.close())
      yield* Effect.promise(() => once(server, "listening"))
      const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`
      for (let round = 0; round < 8; round++)
        expect(yield* Effect.flip(Remote.connect(url, { timeout: Infinity }))).toMatchObject({ reason: "Unreachable" })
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
