// The server by its requests alone. hg.long.test.ts has it with its real clients.
import { describe, expect, it } from "@effect/vitest"
import { ByteStore, Revlog, StoreFailure } from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import { Server } from "@revlog/exchange"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { longTests } from "../../../test/support/long.js"
import { fuzzScale, seeded } from "../../../test/support/random.js"
import { create, expectSound, save, versionsIn, withLock } from "../../mercurial/test/committing.js"
import { inMemory } from "../../mercurial/test/support.js"
import { bookmarks, bundle, changegroup, hex, historyOf, join, none, part, revision, words } from "./forge.js"
import { bundlecaps, call, hgType, push } from "./requests.js"
import { anyone, filled, fresh, logOf, sample, sampleNodes } from "./support.js"

const [first, , , lastDraft, secret] = sampleNodes() as [string, string, string, string, string]
const someHistory = bundle(changegroup(historyOf({ a: "1" })))

describe("a secret changeset", () => {
  const served = Effect.gen(function* () {
    const { place, repository } = yield* filled()
    yield* save(repository, { plan: "a takeover" }, { branch: "merger" })
    yield* repository.setBookmark("hush", 4)
    return { place, repository, handle: Server.make(repository, { authorize: anyone, isPublishing: false }) }
  })

  it.live("leaves by no command", () =>
    Effect.gen(function* () {
      const { handle } = yield* served
      const everything = { bundlecaps, bookmarks: "1", phases: "1", listkeys: "bookmarks,phases" }
      const answers = yield* Effect.all([
        ...["heads", "branchmap"].map((cmd) => call(handle, cmd)),
        ...["bookmarks", "phases"].map((namespace) => call(handle, "listkeys", { namespace })),
        ...["tip", "-1", ".", "4", "default"].map((key) => call(handle, "lookup", { key })),
        call(handle, "batch", { cmds: "heads ;branchmap ;listkeys namespace=bookmarks" }),
        call(handle, "getbundle", everything),
        call(handle, "getbundle", { ...everything, stream: "1", cg: "0" })
      ])
      for (const { status, text } of answers) {
        expect(status).toBe(200)
        for (const trace of [secret, hex(secret).toString("latin1"), "hush", "merger", "takeover", "empty"])
          expect(text).not.toContain(trace)
      }
      expect(answers[0]!.text).toBe(`${lastDraft}\n`)
      for (const { text } of answers.slice(-2)) expect(text).toContain(hex(lastDraft).toString("latin1"))
    })
  )

  it.live("is answered for as one that does not exist", () =>
    Effect.gen(function* () {
      const { handle } = yield* served
      const about = (node: string, name: string) =>
        Effect.all([
          call(handle, "known", { nodes: `${first} ${node}` }),
          ...[node, node.slice(0, 6), name].map((key) => call(handle, "lookup", { key })),
          call(handle, "getbundle", { bundlecaps, heads: node }),
          call(handle, "getbundle", { bundlecaps, common: node })
        ]).pipe(Effect.map((all) => all.map(({ text }) => text.replace(/'.*'/, ""))))
      expect(yield* about(secret, "hush")).toEqual(yield* about("5".repeat(40), "nameless"))
    })
  )

  it.live("is not published, or built on, by one who only knows its node", () =>
    Effect.gen(function* () {
      const { place, handle } = yield* served
      const before = yield* versionsIn(place)
      const child = revision(`${none}\nuser\n0 0\n\n`, secret)
      const parts = [
        part("PHASE-HEADS", join(words(0), hex(secret))),
        bookmarks("mine", secret),
        changegroup({ changesets: [child], manifests: [], files: [] })
      ]
      for (const it of parts) expect((yield* push(handle, bundle(it))).text).toMatch(/ERROR:ABORT.*unknown/s)
      const key = { namespace: "phases", key: secret, old: "1", new: "0" }
      expect((yield* call(handle, "pushkey", key, { method: "POST", headers: hgType })).text).toBe("0\n")
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("becomes a draft when someone who has it pushes it", () =>
    Effect.gen(function* () {
      const { repository, handle } = yield* served
      yield* push(handle, sample("none-v2.hg"))
      expect((yield* logOf(repository)).match(/ \w+/g)!.join("")).toBe(" public public draft draft draft secret")
    })
  )
})

describe("access", () => {
  it.live("is for reading only, unless `authorize` says otherwise", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const asked: Array<string> = []
      const authorize: Server.Options["authorize"] = ({ headers }, access) =>
        Effect.sync(
          () => (asked.push(access), headers.has("gone") ? new Response("", { status: 410 }) : headers.has("key"))
        )
      const [plain, guarded] = [Server.make(repository), Server.make(repository, { authorize })]
      const key = { namespace: "bookmarks", key: "b", old: "", new: none }
      const refusals = yield* Effect.all([
        push(plain, someHistory),
        call(plain, "pushkey", key, { method: "POST", headers: hgType }),
        call(plain, "batch", { cmds: `pushkey namespace=bookmarks,key=b,old=,new=${none}` }),
        call(guarded, "capabilities"),
        push(guarded, someHistory),
        push(guarded, someHistory, { gone: "" })
      ])
      expect(refusals.map(({ status }) => status)).toEqual([403, 403, 400, 401, 401, 410])
      expect(refusals[4]!.headers.get("www-authenticate")).toMatch(/^Basic /)
      expect([asked, yield* repository.length]).toEqual([["read", "write", "write"], 0])
      expect((yield* push(guarded, someHistory, { key: "" })).text).toContain("reply:changegroup")
      expect(yield* repository.phase(0)).toBe("public")
    })
  )

  it.live("is closed to web pages", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const handle = Server.make(repository, { authorize: anyone, hosts: ["HG.example.org"] })
      const heads = (headers: Record<string, string>) => call(handle, "heads", {}, { headers })
      const ofPages = [
        { origin: "null" },
        { referer: "http://localhost/" },
        { "sec-fetch-site": "cross-site" },
        { host: "rebound.example" },
        { host: "localhost.rebound.example:8000" }
      ]
      for (const headers of ofPages)
        expect(yield* Effect.all([heads(headers), push(handle, someHistory, headers)])).toMatchObject([
          { status: 403 },
          { status: 403 }
        ])
      expect((yield* push(handle, someHistory, { "content-type": "text/plain" })).status).toBe(415)
      expect((yield* call(handle, "unbundle", { heads: "666f726365" })).status).toBe(405)
      expect((yield* call(handle, "heads", {}, { method: "OPTIONS" })).status).toBe(405)
      expect(yield* repository.length).toBe(0)
      for (const host of ["localhost:8000", "127.0.0.1", "[::1]:80", "hg.example.org:443"])
        expect((yield* heads({ host })).text).toBe(`${none}\n`)
    })
  )
})

describe("a push", () => {
  it.live("leaves nothing if its client hangs up, even after the last changeset", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const before = yield* versionsIn(place)
      const pieces = [someHistory.subarray(0, -4)]
      const body = new ReadableStream({ pull: (it) => (pieces[0] ? it.enqueue(pieces.pop()) : it.error(new Error())) })
      expect((yield* push(Server.make(repository, { authorize: anyone }), body)).text).toContain("ERROR:ABORT")
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("may carry variables for hooks, and the mark of a repository with sidedata", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const marked = changegroup(historyOf({ a: "1" }), "02", { "exp-sidedata": "1" })
      const { text } = yield* push(Server.make(repository, { authorize: anyone }), bundle(part("PUSHVARS"), marked))
      expect([text, yield* repository.length]).toEqual([expect.stringContaining("reply:changegroup"), 1])
    })
  )

  longTests(() => {
    it.live("may not expand without limit, even if its files do", () =>
      Effect.gen(function* () {
        const { repository } = yield* fresh
        const { text } = yield* push(Server.make(repository, { authorize: anyone }), sample("zeros.hg"))
        expect([text, yield* repository.length]).toEqual([expect.stringContaining("expands to over"), 0])
      })
    )
  })

  it.live("wins or is told to pull, when several race through different servers", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const race = (at: number) =>
        Effect.flatMap(Repository.open(place), (own) => {
          const history = historyOf({ a: `${at}`, [`own${at}`]: "" })
          const parts = [
            part("CHECK:HEADS", hex(none)),
            changegroup(history),
            bookmarks(`b${at}`, history.changesets[0]!.node)
          ]
          return push(Server.make(own, { authorize: anyone }), bundle(...parts))
        })
      const answers = yield* Effect.forEach([0, 1, 2, 3], race, { concurrency: 4 })
      const winner = answers.findIndex(({ text }) => text.includes("reply:changegroup"))
      expect(answers.filter(({ text }) => /ERROR:PUSHRACED.*pull/s.test(text))).toHaveLength(3)
      yield* repository.refresh
      expect([yield* repository.length, [...(yield* repository.bookmarks).keys()]]).toEqual([1, [`b${winner}`]])
      yield* expectSound(repository)
    })
  )

  it.live("is refused whole if a bookmark or a phase is not as its client saw it", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* filled()
      yield* repository.setBookmark("b", 1)
      const [handle, before] = [Server.make(repository, { authorize: anyone }), yield* versionsIn(place)]
      for (const check of [bookmarks("b", first, "CHECK:BOOKMARKS"), part("CHECK:PHASES", join(words(1), hex(first)))])
        expect((yield* push(handle, bundle(check, changegroup(historyOf({ a: "" }))))).text).toContain("PUSHRACED")
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )
})

describe("a clone that is asked for again", () => {
  const served = Effect.gen(function* () {
    // Where each revlog is a key, the store sees which are opened.
    const place = withLock(yield* inMemory)
    const repository = yield* create(place)
    yield* save(repository, { note: "a password" })
    yield* save(repository, { note: "nothing" })
    const watch = { opened: 0, broken: /^$/ }
    const store = withFaults(place.store, {
      before: (it) => {
        const call = `${it.operation} ${"key" in it ? it.key : it.prefix}`
        if (/^open .*data/.test(call)) watch.opened++
        return watch.broken.test(call) ? new StoreFailure({ key: "", reason: "Io", detail: "" }) : Effect.void
      }
    })
    const handle = Server.make(yield* Repository.open({ ...place, store }), { onError: () => Effect.void })
    const clone = (given = {}) =>
      Effect.map(call(handle, "getbundle", { bundlecaps, bookmarks: "1", ...given }), ({ text }) => text)
    return { place, repository, watch, clone }
  })

  it.live("opens no filelog, unless it asks for something else", () =>
    Effect.gen(function* () {
      const { repository, watch, clone } = yield* served
      const whole = yield* clone()
      expect(yield* clone({ bundlecaps: `${bundlecaps}%0Aother` })).toBe(whole)
      expect(watch.opened).toBe(1)
      expect(whole).toContain("nothing")
      expect(yield* clone({ heads: (yield* repository.changeset(0)).node })).not.toContain("nothing")
    })
  )

  it.live("has what was committed, marked or censored since", () =>
    Effect.gen(function* () {
      const { repository, clone } = yield* served
      expect(yield* clone()).toContain("a password")
      const { store, key, options } = yield* repository.access(yield* repository.keyOf("note"))
      yield* (yield* Effect.provideService(Revlog.open(key, options), ByteStore, store)).censor(0)
      expect(yield* clone()).not.toContain("a password")
      yield* repository.setBookmark("marked", 0)
      expect(yield* clone()).toContain("marked")
      yield* save(repository, { other: "later" })
      expect(yield* clone()).toContain("later")
    })
  )

  it.live("is made afresh after a failure, and where the store cannot be listed", () =>
    Effect.gen(function* () {
      const { watch, clone } = yield* served
      watch.broken = /^open .*data/
      expect(yield* clone()).toContain("its log says why")
      watch.broken = /^$/
      const whole = yield* clone()
      expect(whole).toContain("a password")
      Object.assign(watch, { opened: 0, broken: /^list/ })
      expect(yield* clone()).toBe(whole)
      expect(watch.opened).toBe(1)
    })
  )
})

it.live("a failure of the store is told to the owner, and nothing of it to the client", () =>
  Effect.gen(function* () {
    const { place, repository } = yield* filled()
    // So that a clone must read a pack.
    yield* save(repository, { large: seeded(1).bytes(2 ** 21) }, { parents: [0] })
    let broken = /^$/
    const failure = new StoreFailure({ key: "s3://private/key", reason: "Io", detail: "AKIA" })
    const store = withFaults(place.store, {
      before: (it) => ("key" in it && broken.test(`${it.operation} ${it.key}`) ? Effect.fail(failure) : Effect.void)
    })
    const told: Array<string> = []
    const onError = ({ message }: { message: string }) => Effect.sync(() => void told.push(message))
    const handle = Server.make(yield* Repository.open({ store }), { authorize: anyone, onError })
    const calls = [
      [/./, call(handle, "heads")],
      [/packs/, call(handle, "getbundle", { bundlecaps })],
      [/commit/, push(handle, someHistory)]
    ] as const
    for (const [pattern, request] of calls) {
      broken = pattern
      const { text } = yield* request
      expect(text).toContain("its log says why")
      expect(text).not.toMatch(/private|AKIA|\.hg/)
    }
    expect(told).toEqual(calls.map(() => failure.message))
  })
)

it.live("arguments count in the query, in headers and in the body alike", () =>
  Effect.gen(function* () {
    const handle = Server.make((yield* filled()).repository)
    const form = `nodes=${first}+${secret}+${none}`
    const ways = [
      { headers: { "x-hgarg-1": form.slice(0, 30), "x-hgarg-2": form.slice(30) } },
      { method: "POST", body: form, headers: { "x-hgargs-post": `${form.length}` } }
    ]
    for (const init of ways) expect((yield* call(handle, "known", {}, init)).text).toBe("101")
  })
)

it.live("no client is invited to post its arguments, which Mercurial cannot send twice", () =>
  Effect.gen(function* () {
    const handle = Server.make((yield* fresh).repository, { authorize: anyone })
    const { text } = yield* call(handle, "capabilities", {}, { headers: { authorization: "Basic Og==" } })
    expect(text.split(" ").filter((it) => it.startsWith("http"))).toEqual([expect.stringMatching(/^httpheader=/)])
  })
)

it.live("`lookup` counts negative numbers from the end", () =>
  Effect.gen(function* () {
    const handle = Server.make((yield* filled("none-v2.hg")).repository)
    const answers = yield* Effect.forEach(["-2", "-5", "-9"], (key) => call(handle, "lookup", { key }))
    expect(answers.map(({ text }) => text)).toEqual([`1 ${lastDraft}\n`, `1 ${first}\n`, expect.stringMatching(/^0 /)])
  })
)

longTests(() => {
  it.live("requests made at random get an answer, and no failure", () =>
    Effect.gen(function* () {
      const [{ repository }, random] = [yield* filled(), seeded(5)]
      const handle = Server.make(repository, { authorize: anyone })
      const commands = "heads known lookup branchmap listkeys batch getbundle unbundle pushkey __proto__".split(" ")
      const names = "nodes key namespace cmds heads common bundlecaps listkeys stream cg phases old new".split(" ")
      const values = [
        first,
        secret,
        none,
        bundlecaps,
        "",
        "0",
        "1",
        "-1",
        "%",
        "é\0\n",
        "bookmarks",
        "phases",
        "constructor",
        "lookup key=",
        "heads ;",
        "9".repeat(30),
        "tip"
      ]
      for (let round = 0; round < 500 * fuzzScale; round++) {
        const given = Object.fromEntries(
          names.flatMap((name) => (random.chance(0.8) ? [[name, random.pick(values)]] : []))
        )
        const init = { method: "POST", headers: hgType, body: random.bytes(random.below(9)) }
        const { status } = yield* call(handle, random.pick(commands), given, init)
        expect([200, 400], JSON.stringify(given)).toContain(status)
      }
      yield* expectSound(repository)
    })
  )
})
