import { type ByteStoreService, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Backend } from "./backends.js"
import { atOnce, type World } from "./World.js"

const grow = (store: ByteStoreService, key: string) =>
  Effect.flatMap(store.open(key), (snapshot) => store.commit(snapshot, [Edit.append(key, Uint8Array.of(1))]))

/** A store that appends to other keys of the folder beside each commit, so that on disk they share a journal. */
export const crowded = (backend: Backend, world: World, name: string): ByteStoreService => {
  const store = backend.connect()
  const neighbours = [1, 2, 3].map((place) => `${name}-neighbour-${place}`)
  for (const key of neighbours) atOnce(grow(backend.direct, key))
  const stir = Effect.sync(() => neighbours.forEach((key) => world.fork(Effect.ignore(grow(store, key)))))
  return { ...store, commit: (...args) => Effect.andThen(stir, store.commit(...args)) }
}
