import type { ByteStoreService, Snapshot } from "../ByteStore.js"
import { RevisionCache } from "../kernel/cache/RevisionCache.js"
import { Caches } from "../kernel/view/Caches.js"
import type { Settings } from "../kernel/view/Settings.js"
import { variantOf, type View } from "../kernel/view/View.js"

/** One bound for the process, however many stores it has. */
const CAPACITY = 32 * 2 ** 20
/** What a view and its caches cost beyond their bytes. */
const OVERHEAD = 2000

/** What a handle had read when it closed. It refers to neither the store nor the caller's options, so it keeps neither alive. */
export interface Shared extends Pick<Snapshot, "version" | "generation" | "isVersionUnique"> {
  readonly view: View
  readonly weight: number
}

const storeIds = new WeakMap<ByteStoreService, number>()
let stores = 0

/** Handles with other engines or limits might find other texts, or refuse them. */
const idOf = (store: ByteStoreService, { key, maxTextSize, maxIndexSize, cacheSize }: Settings): string =>
  `${storeIds.get(store) ?? (storeIds.set(store, ++stores), stores)} ${maxTextSize} ${maxIndexSize} ${cacheSize} ${key}`

const noCompanions = (): string => ""

/** The views of closed handles, with their caches, for the next handles of the same keys in the same stores. */
export class SharedCache {
  /** A censoring replaces it, so that handles which are open by then cannot bring a censored text back. */
  static current = new SharedCache()

  private views: RevisionCache<Shared, string> | undefined = new RevisionCache(CAPACITY, ({ weight }) => weight)

  static clear(): void {
    SharedCache.current.views = undefined
    SharedCache.current = new SharedCache()
  }

  find(store: ByteStoreService, settings: Settings): Shared | undefined {
    const shared = this.views?.get(idOf(store, settings))
    return shared?.view.settings.engines === settings.engines ? shared : undefined
  }

  drop(store: ByteStoreService, settings: Settings): void {
    this.views?.delete(idOf(store, settings))
  }

  /** Keeps what a handle has read. */
  keep(store: ByteStoreService, view: View, { version, generation, isVersionUnique }: Snapshot): void {
    const { settings, totals, buffered } = view
    const room = Math.min(settings.cacheSize, CAPACITY / 4)
    // The tables of nodes and chains are about as large as the index.
    const size = OVERHEAD + 2 * view.index.bytes.length + buffered.bytes.length

    if (size > room || view.damage || totals.revisions === 0) return this.drop(store, settings)
    // Large caches are left out and not cleared, since an open handle may share them.
    const caches = size + view.caches.used > room ? new Caches(view.index, settings.cacheSize) : view.caches
    const detached = variantOf(view, totals, buffered, caches, {
      ...settings,
      companionKey: noCompanions,
      createOptions: {}
    })
    this.views?.set(idOf(store, settings), {
      view: detached,
      version,
      generation,
      isVersionUnique,
      weight: size + caches.used
    })
  }
}
