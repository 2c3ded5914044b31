// What a closed handle leaves for the next one of its key.
import { expect, it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, type ByteStoreService, Edit, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"

const memoryStore = Effect.provide(ByteStore, MemoryStore.layerWith({}))

/** A store that counts its opens and reads. Unless `isVersionUnique`, every key of it is always at the same version. */
const counted = (inner: () => ByteStoreService, isVersionUnique = true) => {
  const calls = { opens: 0, reads: 0 }
  const store = ByteStore.wrap(inner(), {
    open: (key) =>
      Effect.map(inner().open(key), (snapshot) => {
        calls.opens++
        const read: typeof snapshot.read = (file, range) => (calls.reads++, snapshot.read(file, range))
        return { ...snapshot, read, ...(!isVersionUnique && { isVersionUnique, version: "1", generation: "1" }) }
      })
  })
  return { store, calls }
}

const using = <A, E>(
  store: ByteStoreService,
  use: (log: Revlog.Revlog) => Effect.Effect<A, E>,
  options?: Revlog.OpenOptions,
  key = "a.i"
) =>
  Effect.flatMap(Revlog.open(key, { create: true, ...options }), use).pipe(
    Effect.scoped,
    Effect.provideService(ByteStore, store)
  )

const tip = (log: Revlog.Revlog) => Effect.map(log.read("tip"), (text) => new TextDecoder().decode(text))

it.live.each([true, false])("a new handle asks the store and reads nothing again, with inline %s", (inline) =>
  Effect.gen(function* () {
    const inner = yield* memoryStore
    const { store, calls } = counted(() => inner)
    yield* using(inner, (log) => log.add(utf8("one")), { inline })
    yield* using(store, tip)
    Object.assign(calls, { opens: 0, reads: 0 })
    expect([yield* using(store, tip), calls]).toEqual(["one", { opens: 1, reads: 0 }])

    yield* using(inner, (log) => log.add(utf8("two")))
    expect(yield* using(store, tip)).toBe("two")
    yield* using(inner, (log) => Effect.andThen(log.strip(1), log.add(utf8("2"))))
    expect(yield* using(store, tip)).toBe("2")
  })
)

it.live("a store that routes one key to several tenants with equal versions gives each its own", () =>
  Effect.gen(function* () {
    const tenants = [yield* memoryStore, yield* memoryStore]
    for (const [at, tenant] of tenants.entries()) yield* using(tenant, (log) => log.add(utf8(`secret ${at}`)))
    let current = 0
    const { store } = counted(() => tenants[current]!, false)
    for (current of [0, 1, 0]) expect(yield* using(store, tip)).toBe(`secret ${current}`)
  })
)

it.live("a censoring empties it, and a handle that was open meanwhile does not fill it again", () =>
  Effect.gen(function* () {
    const inner = yield* memoryStore
    const { store, calls } = counted(() => inner)
    for (const key of ["a.i", "b.i"]) yield* using(inner, (log) => log.add(utf8("secret")), {}, key)
    yield* using(store, (log) =>
      Effect.andThen(
        tip(log),
        using(inner, (other) => other.censor(0), {}, "b.i")
      )
    )
    calls.reads = 0
    yield* using(store, tip)
    expect(calls.reads).toBe(1)
    yield* using(inner, (log) => log.censor(0))
    expect(yield* Effect.flip(using(store, tip))).toMatchObject({ _tag: "CensoredRevision" })
  })
)

it.live("a check reads afresh, and so do the handles after it", () =>
  Effect.gen(function* () {
    const inner = yield* memoryStore
    yield* using(inner, (log) => log.add(utf8("text")))
    let hasRotted = false
    const rot = (bytes: Uint8Array) => (hasRotted ? bytes.with(-1, 0) : bytes)
    const store = ByteStore.wrap(inner, {
      open: (key) =>
        Effect.map(inner.open(key), (it) => ({ ...it, read: (file, range) => Effect.map(it.read(file, range), rot) }))
    })
    yield* using(store, tip)
    hasRotted = true
    expect((yield* using(store, (log) => log.verify())).problems).toMatchObject([{ reason: "HashMismatch" }])
    expect(yield* Effect.flip(using(store, tip))).toMatchObject({ _tag: "CorruptRevlog" })
  })
)

it.live("a handle's own limits and file names hold", () =>
  Effect.gen(function* () {
    const store = yield* memoryStore
    yield* using(store, (log) => log.add(utf8("a long text")), { inline: false })
    expect(yield* Effect.flip(using(store, tip, { maxTextSize: 5 }))).toMatchObject({ _tag: "LimitExceeded" })
    expect(yield* Effect.flip(using(store, tip, { dataKey: "other.d" }))).toMatchObject({ _tag: "CorruptRevlog" })
    yield* using(store, tip)
    yield* store.commit(yield* store.open("a.i"), [Edit.truncate("a.d", 1), Edit.append("a.i", new Uint8Array())])
    expect(yield* using(store, (log) => log.info())).toMatchObject({ damage: { reason: "MissingData" } })
  })
)

it.live("handles that start from one view do not see each other's uncommitted revisions", () =>
  Effect.gen(function* () {
    const store = yield* memoryStore
    yield* using(store, (log) => log.add(utf8("base")))
    const beside = using(store, (other) => Effect.andThen(other.add(utf8("theirs")), tip(other)))
    const lost = using(store, (log) =>
      log.transaction((tx) =>
        Effect.andThen(
          tx.add(utf8("ours")),
          Effect.map(beside, (it) => expect(it).toBe("theirs"))
        )
      )
    )
    expect(yield* Effect.flip(lost)).toMatchObject({ _tag: "Conflict" })
    expect(yield* using(store, (log) => Effect.all([log.length, tip(log)]))).toEqual([2, "theirs"])
  })
)

it.live("it is bounded, and `cacheSize: 0` keeps a handle out of it", () =>
  Effect.gen(function* () {
    const inner = yield* memoryStore
    const { store, calls } = counted(() => inner)
    const readsOf = (key: string, options?: Revlog.OpenOptions) =>
      Effect.suspend(
        () => (
          (calls.reads = 0),
          Effect.map(
            using(store, (log) => log.read(0), options, key),
            () => calls.reads
          )
        )
      )
    const text = seeded(1).bytes(2 ** 21)
    for (let at = 0; at < 17; at++) yield* using(store, (log) => log.add(text), { compression: "none" }, `${at}.i`)
    expect([yield* readsOf("16.i"), yield* readsOf("0.i")]).toEqual([0, 2])
    expect([yield* readsOf("16.i", { cacheSize: 0 }), yield* readsOf("16.i", { cacheSize: 0 })]).toEqual([2, 2])
  })
)
