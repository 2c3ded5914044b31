import type { ByteStoreService } from "@revlog/core"
import * as Effect from "effect/Effect"

/** A spread would lose the methods of a store that is an instance of a class. */
export const withCommit = (store: ByteStoreService, commit: ByteStoreService["commit"]): ByteStoreService => ({
  open: (key, options) => store.open(key, options),
  list: (prefix) => store.list(prefix),
  commit,
  lockControl: store.lockControl
})

/** For checks, which must see what is really stored and not what a store remembers. */
export const withoutCache = (store: ByteStoreService): ByteStoreService => ({
  ...withCommit(store, (...args) => store.commit(...args)),
  open: (key, options) => Effect.map(store.open(key, options), (snapshot) => (snapshot.dropCache?.(), snapshot))
})
