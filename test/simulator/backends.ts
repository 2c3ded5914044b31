/** The stores that schedules run on. */
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, type ByteStoreService, OutcomeUnknown } from "@revlog/core"
import { type PageDatabase, pagedStore } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { simulatedRoot, simulatedStore } from "../../packages/backend-fs/test/support/simulated.js"
import { Volume } from "../../packages/backend-fs/test/support/Volume.js"
import { makeBucket } from "../../packages/backend-s3/src/bucket/Bucket.js"
import { keyOf } from "../../packages/backend-s3/src/format/names.js"
import { collect } from "../../packages/backend-s3/src/gc/collect.js"
import { makeStore } from "../../packages/backend-s3/src/makeStore.js"
import { keysUnder, readFile } from "../../packages/mercurial/src/internal/store/plainFiles.js"
import { Gateway, makeServer } from "./bucket.js"
import { modelDatabase } from "./pageDatabase.js"
import { atOnce, type World } from "./World.js"

export interface Backend {
  /** A store as one more process would have it. The world decides how long each of its steps takes. */
  readonly connect: () => ByteStoreService
  /** The same files, with no delay. */
  readonly direct: ByteStoreService
  /** Whether anything may have been written since this was last asked. */
  readonly wasWritten: () => boolean
  /** All that the store holds, whether or not a key shows it. */
  readonly objects: () => Map<string, Uint8Array>
  readonly bucket?: {
    /** Lets the gateway lie from now on, and sets gc going now and then. */
    readonly start: (onLie: (lie: string) => void) => void
    readonly calm: () => void
    /** Whether a write that has been answered may yet arrive. */
    readonly isHoldingWrites: () => boolean
    /** Whether an object of `key` has been deleted since this was last asked. */
    readonly hasDeleted: (key: string) => boolean
  }
  readonly disk?: {
    readonly isLocked: (key: string) => boolean
    /** Sets a file's bytes behind the store's back, in the same inode unless it `isReplaced`. */
    readonly overwrite: (file: string, bytes: Uint8Array, isReplaced: boolean) => void
  }
}

export const storeOf = (layer: Layer.Layer<ByteStore>) => atOnce(Effect.provide(ByteStore, layer))

const makeFlag = () => {
  let isSet = false
  return { set: () => void (isSet = true), take: () => [isSet, (isSet = false)][0]! }
}

const memory = (): Backend => {
  const [direct, written] = [storeOf(MemoryStore.layer), makeFlag()]
  const commit: ByteStoreService["commit"] = (...args) =>
    Effect.ensuring(direct.commit(...args), Effect.sync(written.set))
  const objects = Effect.flatMap(keysUnder(direct, ""), (keys) =>
    Effect.forEach(keys, (key) => Effect.map(readFile(direct, key), (bytes) => [key, bytes!] as const))
  )
  return {
    connect: () => ({ ...direct, commit }),
    direct,
    wasWritten: written.take,
    objects: () => new Map(atOnce(objects))
  }
}

/** A process that stalls can hold a lock for longer than the default allows. */
const lockTimeout = "10 minutes"

const disk = (world: World): Backend => {
  const [volume, written] = [new Volume(), makeFlag()]
  const pathOf = (file: string) => `${simulatedRoot}/${file}`
  const connect = () =>
    storeOf(
      simulatedStore(
        volume,
        ({ name, path }) =>
          // A commit lands by a change to its key.
          Effect.map(
            world.delay(1 / 8),
            () => void (/write|rename|remove/.test(name) && /(\.i|\/log)$/.test(path) && written.set())
          ),
        { lockTimeout }
      )
    )
  const overwrite = (file: string, bytes: Uint8Array, isReplaced: boolean) => {
    const inode = (!isReplaced && volume.names.get(pathOf(file))) || volume.create(pathOf(file), "File", 0o644)
    volume.change(inode, { size: 0 })
    volume.change(inode, { at: 0, bytes })
  }
  return {
    connect,
    direct: storeOf(simulatedStore(volume, undefined, { sync: false, lockTimeout })),
    wasWritten: written.take,
    objects: () => new Map(volume.files()),
    disk: { isLocked: (key) => volume.names.has(pathOf(`${key}~lock`)), overwrite }
  }
}

const s3 = (world: World): Backend => {
  const { random } = world
  const written = makeFlag()
  const deletedFrom = new Set<string>()
  const server = makeServer(random.chance(0.3), (name, isDeleted) => {
    written.set()
    if (isDeleted) deletedFrom.add(keyOf(name))
  })
  let onLie: (lie: string) => void = () => {}
  const gateway = new Gateway(world, server, (lie) => onLie(lie))
  const connect = () => makeBucket(gateway.requests, "bucket", "", 32)
  const start = (listener: typeof onLie) => {
    onLie = listener
    gateway.rate = random.pick([0, 0.3, 0.6, 0.9])
    for (let runs = random.below(4); runs > 0; runs--) {
      const gc = Effect.ignore(collect(connect(), { bucket: "bucket", grace: 0 }))
      world.after(random.below(random.pick([20, 300])), () => world.fork(gc))
    }
  }
  return {
    connect: () => makeStore(connect()),
    direct: makeStore(makeBucket(server, "bucket", "", 32)),
    wasWritten: written.take,
    objects: server.objects,
    bucket: {
      start,
      calm: () => gateway.calm(),
      isHoldingWrites: () => gateway.held > 0,
      hasDeleted: (key) => deletedFrom.delete(key)
    }
  }
}

/** The store of SQL and IndexedDB. Some commits are not confirmed, whether or not they were made. */
const pages = (world: World): Backend => {
  const written = makeFlag()
  const { database, objects } = modelDatabase(written.set)
  const slow = <A, E>(call: Effect.Effect<A, E>) =>
    Effect.tap(Effect.andThen(world.delay(1 / 8), call), () => world.delay(1 / 8))
  const swap: PageDatabase["swap"] = (swaps) =>
    Effect.suspend(() =>
      world.random.chance(0.9)
        ? database.swap(swaps)
        : Effect.andThen(
            database.swap(world.random.chance(0.5) ? swaps : []),
            new OutcomeUnknown({ key: "", detail: "simulated" })
          )
    )
  const connect = () =>
    pagedStore({
      ...database,
      get: (key) => slow(database.get(key)),
      read: (...range) => slow(database.read(...range)),
      list: (...page) => slow(database.list(...page)),
      swap: (swaps) => slow(swap(swaps))
    })
  return { connect, direct: pagedStore(database), wasWritten: written.take, objects }
}

export const backends = { memory, disk, s3, pages }
export type BackendName = keyof typeof backends
