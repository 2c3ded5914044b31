import { ByteStore, type ByteStoreService } from "@revlog/core"

/** For checks, which must see what is really stored and not what a store has cached. */
export const withoutCache = (store: ByteStoreService): ByteStoreService =>
  ByteStore.wrap(store, { open: (key, options) => store.open(key, { ...options, uncached: true }) })
