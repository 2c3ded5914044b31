import type { ByteStoreService } from "@revlog/core"
import * as Effect from "effect/Effect"

/** A spread would lose the methods of a store that is an instance of a class. */
export const withCommit = (bytes: ByteStoreService, commit: ByteStoreService["commit"]): ByteStoreService => ({
  open: (key, options) => bytes.open(key, options),
  list: (prefix) => bytes.list(prefix),
  commit,
  lockControl: bytes.lockControl
})

/** For checks, which must see what is really stored and not what a store remembers. */
export const firsthand = (bytes: ByteStoreService): ByteStoreService => ({
  ...withCommit(bytes, (...args) => bytes.commit(...args)),
  open: (key, options) => Effect.map(bytes.open(key, options), (snapshot) => (snapshot.dropCache?.(), snapshot))
})
