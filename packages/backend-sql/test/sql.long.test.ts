import { runCollect } from "#effect"
import { SqlClient } from "#effect/sql"
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "@effect/vitest"
import { SqlStore } from "@revlog/backend-sql"
import { ByteStore, type ByteStoreService, Edit } from "@revlog/core"
import { conformance } from "@revlog/core/testing"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { once } from "node:events"
import { readdirSync, readFileSync } from "node:fs"
import { type AddressInfo, connect, createServer } from "node:net"
import { dirname, join } from "node:path"
import { major } from "../../../test/support/bundles.js"
import { crowd } from "../../../test/support/crowd.js"
import { tempFolder } from "../../../test/support/folders.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { pagesSample } from "../../../test/support/pagesSample.js"
import { startPostgres } from "../../../test/support/postgres.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { readFile } from "../../mercurial/src/internal/store/plainFiles.js"
import { create, descriptionsIn, expectSound, save, textsAt } from "../../mercurial/test/committing.js"
import { repositorySuite } from "../../mercurial/test/repositorySuite.js"
import { placeIn } from "../../mercurial/test/support.js"
import { clientOf } from "./clients.js"

let tables = 0

const open = Effect.fnUntraced(function* (where: string, options?: SqlStore.Options, maxConnections?: number) {
  const [client, table] = [yield* clientOf(where, maxConnections), options?.table ?? `t${++tables}`]
  const { store } = yield* Effect.provide(placeIn(SqlStore.layer({ ...options, table })), client)
  return { store, table, sql: Context.get(client, SqlClient) }
})

const append = (store: ByteStoreService, key: string, text = "x") =>
  Effect.flatMap(store.open(key), (snapshot) => store.commit(snapshot, [Edit.append(key, utf8(text))]))

const textIn = (store: ByteStoreService, key: string) =>
  Effect.map(readFile(store, key), (bytes) => bytes && textOf(bytes))

const inBoth = (where: () => string, bytesType: string) => {
  const fresh = Effect.suspend(() => open(where()))

  for (const { name, check } of conformance)
    it.live(name, () => Effect.flatMap(fresh, ({ store }) => Effect.provideService(check, ByteStore, store)))

  describe("a repository", () => repositorySuite(Effect.map(fresh, ({ store }) => ({ store }))))

  it.live("keys are bytes, whatever they would mean to SQL, and a listing has any number of them", () =>
    Effect.gen(function* () {
      const { store } = yield* fresh
      const odd = ["a", "A", "a ", "a_", "a%", "ab", "á", "a\u0301", "\ufeffa", "a'; drop table t; --", "a?$1", "😀"]
      const keys = [...odd, ...Array.from({ length: 2100 }, (_, at) => `many/${at}`)]
      yield* Effect.forEach(keys, (key) => append(store, key, key), { concurrency: 50 })
      for (const prefix of ["", "a", "a_", "a%", "A", "many/"]) {
        const listed = (yield* runCollect(store.list(prefix))).map(({ key }) => key)
        expect(listed.sort()).toEqual(keys.filter((key) => key.startsWith(prefix)).sort())
      }
      for (const key of ["\ud800", "é".repeat(1025)])
        expect((yield* Effect.flip(store.open(key)))._tag).toBe("InvalidKey")
      expect(yield* Effect.flip(open(where(), { table: "a; b" }))).toMatchObject({ reason: "Refused" })
    })
  )

  it.live("a commit is not undone by another caller's rollback", () =>
    Effect.gen(function* () {
      const { store, sql } = yield* fresh
      const failing = sql.withTransaction(Effect.andThen(Effect.sleep(100), Effect.fail("mine")))
      yield* Effect.all([Effect.flip(failing), Effect.delay(append(store, "a"), 20)], { concurrency: 2 })
      expect(yield* textIn(store, "a")).toBe("x")
    })
  )

  it.live("the sample of format 1 is read and written, and a later format is refused", () =>
    Effect.gen(function* () {
      const place = where()
      const { sql } = yield* open(place)
      for (const definition of [
        "old_format (version integer primary key)",
        `old_keys (key ${bytesType} primary key, version text not null, listed integer not null, state ${bytesType} not null)`,
        `old_pages (run text not null, page integer not null, bytes ${bytesType} not null, primary key (run, page))`,
        `old_uploads (run text primary key, key ${bytesType} not null, time bigint not null)`
      ])
        yield* sql.unsafe(`create table ${definition}`)
      yield* sql`insert into old_format values (1)`
      for (const [key, version, isListed, state] of pagesSample.keys)
        yield* sql`insert into old_keys values (${utf8(key)}, ${version}, ${Number(isListed)}, ${Buffer.from(state, "base64")})`
      for (const [run, index, bytes] of pagesSample.pages)
        yield* sql`insert into old_pages values (${run}, ${index}, ${Buffer.from(bytes, "base64")})`

      const repository = yield* Effect.flatMap(open(place, { table: "old" }), ({ store }) => create({ store }))
      yield* save(repository, { large: null })
      expect(yield* textsAt(repository)).toEqual({ "né.txt": "second\n" })
      yield* expectSound(repository)
      yield* sql`update old_format set version = 2`
      expect(yield* Effect.flip(open(place, { table: "old" }))).toMatchObject({ reason: "Unsupported" })
    })
  )

  it.live(
    "a stream of over 1 GiB is stored",
    () =>
      Effect.gen(function* () {
        const { store } = yield* fresh
        const part = (number: number) => new Uint8Array(2 ** 20).fill(number % 251)
        const parts = Stream.mapEffect(Stream.range(0, 1030), (number) => Effect.sync(() => part(number)))
        yield* store.commit(yield* store.open("a"), [Edit.append("a", parts)])
        const snapshot = yield* store.open("a")
        for (const number of [1, 32, 1024, 1030]) {
          const bytes = yield* snapshot.read("a", { start: number * 2 ** 20 - 1, end: (number + 1) * 2 ** 20 })
          expect(Buffer.compare(bytes, Buffer.concat([part(number - 1).subarray(-1), part(number)]))).toBe(0)
        }
      }),
    300_000
  )

  it("eight processes lose nothing that they acknowledged, while others are killed", { timeout: 180_000 }, async () => {
    const place = where()
    const acknowledged = await crowd(new URL("committer.ts", import.meta.url), place, 12, { steady: 8, major, env: {} })
    await Effect.gen(function* () {
      const repository = yield* Effect.flatMap(open(place, { table: "revlog" }), ({ store }) => create({ store }))
      const stored = yield* descriptionsIn(repository)
      expect(stored).toEqual(expect.arrayContaining(acknowledged))
      expect([new Set(stored).size, (yield* repository.heads("default")).length]).toEqual([stored.length, 1])
      expect((yield* repository.verify()).problems).toEqual([])
    }).pipe(Effect.scoped, Effect.runPromise)
  })
}

describeNeeding(["sqlite"], "in SQLite", () => {
  const file = () => join(tempFolder(), "store.db")
  inBoth(file, "blob")

  it.live("inside the caller's transaction it reads, and refuses to commit", () =>
    Effect.gen(function* () {
      const { store, sql } = yield* open(file())
      const repository = yield* create({ store })
      yield* append(store, "a")
      expect(yield* sql.withTransaction(textIn(store, "a"))).toBe("x")
      for (const write of [append(store, "a"), save(repository, { a: "" })])
        expect(yield* Effect.flip(sql.withTransaction(write))).toMatchObject({
          _tag: "StoreFailure",
          reason: "Refused"
        })
      yield* save(repository, { b: "" })
      expect([yield* textIn(store, "a"), yield* descriptionsIn(repository)]).toEqual(["x", ["b"]])
    })
  )

  it.live("a censored text is in none of the database's files", () =>
    Effect.gen(function* () {
      const path = file()
      const repository = yield* Effect.flatMap(open(path), ({ store }) => create({ store }))
      const holders = () =>
        readdirSync(dirname(path)).filter((name) => readFileSync(join(dirname(path), name)).includes("hunter2"))
      yield* save(repository, { config: "hunter2" })
      for (let count = 0; count < 300; count++) yield* save(repository, { [`other${count}`]: `${count}` })
      expect(holders()).not.toEqual([])
      yield* repository.censor("config", { where: () => true })
      expect(holders()).toEqual([])
    })
  )

  it.live("a full database is `NoSpace`, and works again with more room", () =>
    Effect.gen(function* () {
      const { store, sql } = yield* open(file())
      yield* sql`pragma max_page_count = 50`
      expect(yield* Effect.flip(append(store, "a", "x".repeat(1e6)))).toMatchObject({ reason: "NoSpace" })
      yield* sql`pragma max_page_count = 5000`
      yield* append(store, "a")
      expect(yield* textIn(store, "a")).toBe("x")
    })
  )
})

describeNeeding(["postgres"], "in PostgreSQL", () => {
  let server: Awaited<ReturnType<typeof startPostgres>>
  beforeAll(async () => void (server = await startPostgres()))
  afterAll(() => server.remove())
  inBoth(() => server.url, "bytea")

  it.live("a commit inside the caller's transaction is its own, or with one connection is refused", () =>
    Effect.gen(function* () {
      const { store, sql } = yield* open(server.url)
      yield* Effect.flip(sql.withTransaction(Effect.andThen(append(store, "a"), Effect.fail("mine"))))
      expect(yield* textIn(store, "a")).toBe("x")

      const single = yield* open(server.url, { timeout: 500 }, 1)
      expect(yield* Effect.flip(single.sql.withTransaction(append(single.store, "a")))).toMatchObject({
        reason: "Refused"
      })
      yield* append(single.store, "a")
    })
  )

  it.live.each(["before", "after"])("a connection that is lost %s COMMIT arrives leaves the commit made once", (when) =>
    Effect.gen(function* () {
      let cuts = 0
      const proxy = createServer((client) => {
        const upstream = connect(Number(new URL(server.url).port), "127.0.0.1")
        for (const socket of [client, upstream]) socket.on("error", () => {}).on("close", () => client.destroy())
        upstream.pipe(client)
        client.on("end", () => upstream.end())
        client.on("data", (bytes) => {
          if (cuts === 0 || !bytes.includes("commit\0")) return void upstream.write(bytes)
          cuts--
          client.destroy()
          upstream.end(when === "after" ? bytes : "")
        })
      }).listen(0, "127.0.0.1")
      onTestFinished(() => void proxy.close())
      yield* Effect.promise(() => once(proxy, "listening"))
      const { store } = yield* open(server.url.replace(/:\d+/, `:${(proxy.address() as AddressInfo).port}`))
      for (const text of ["1", "2"]) {
        cuts = 1
        yield* append(store, "a", text)
        expect(cuts).toBe(0)
      }
      expect(yield* textIn(store, "a")).toBe("12")
    })
  )

  it.live("a server that is killed keeps every acknowledged commit, and has none that failed", () =>
    Effect.gen(function* () {
      const { store } = yield* open(server.url)
      const outcomes = new Map<string, string>()
      const note = (key: string) =>
        Effect.match(append(store, key), {
          onSuccess: () => outcomes.set(key, "made"),
          onFailure: ({ _tag }) => outcomes.set(key, _tag)
        })
      let isOver = false
      const writer = Effect.fnUntraced(function* (name: string) {
        for (let count = 0; !isOver; count++) yield* Effect.andThen(note(`${name}${count}`), Effect.sleep(2))
      })
      const crashes = Effect.gen(function* () {
        for (let count = 0; count < 3; count++)
          yield* Effect.delay(
            Effect.promise(() => server.kill().then(server.restart)),
            400
          )
        isOver = true
      })
      yield* Effect.all([crashes, ...["a", "b", "c"].map(writer)], { concurrency: "unbounded" })
      const stored = new Set((yield* runCollect(store.list(""))).map(({ key }) => key))
      expect(new Set(outcomes.values())).toContain("StoreFailure")
      expect(stored.size).toBeGreaterThan(10)
      expect(
        [...outcomes].filter(([key, it]) => it !== "OutcomeUnknown" && stored.has(key) !== (it === "made"))
      ).toEqual([])
    })
  )
})
