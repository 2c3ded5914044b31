import type { ByteStoreService } from "@revlog/core"
import * as Effect from "effect/Effect"

/** For checks, which must see what is really stored and not what a store remembers. */
export const firsthand = (bytes: ByteStoreService): ByteStoreService => ({
  open: (key) => Effect.map(bytes.open(key), (snapshot) => (snapshot.dropCache?.(), snapshot)),
  list: (prefix) => bytes.list(prefix),
  commit: (...args) => bytes.commit(...args),
  lockControl: bytes.lockControl
})
