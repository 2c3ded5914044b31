import type { ByteStoreService, Snapshot } from "../ByteStore.js"
import { RevisionCache } from "../kernel/cache/RevisionCache.js"
import { Caches } from "../kernel/view/Caches.js"
import { isAlike, makeContainer } from "../kernel/view/Container.js"
import type { Settings } from "../kernel/view/Settings.js"
import { variantOf, type View } from "../kernel/view/View.js"

/** One bound for the process, however many stores it has. */
const CAPACITY = 2 ** 25
/** What a view and its caches cost beyond their bytes. */
const OVERHEAD = 2000

/** A view, and what tells whether it is still current. */
export interface Known {
  readonly view: View
  readonly snapshot: Pick<Snapshot, "version" | "generation" | "lineage" | "isVersionUnique">
}

const ids = new WeakMap<object, number>()
let lastId = 0

const idOf = (owner: object): number => ids.get(owner) ?? (ids.set(owner, ++lastId), lastId)

/** Handles with other engines or limits might find other texts, or refuse them. */
const nameOf = (store: ByteStoreService, { key, engines, maxTextSize, maxIndexSize, cacheSize }: Settings): string =>
  [idOf(store), idOf(engines), maxTextSize, maxIndexSize, cacheSize, key].join()

/** The views of closed handles, with their caches, for the next handles of the same keys in the same stores. */
export class SharedCache {
  static current = new SharedCache()

  private views: RevisionCache<Known & { readonly weight: number }, string> | undefined = new RevisionCache(
    CAPACITY,
    ({ weight }) => weight
  )

  /** Replaces the cache, so that handles which are open by now cannot bring a censored text back. */
  static clear(): void {
    SharedCache.current.views = undefined
    SharedCache.current = new SharedCache()
  }

  find(store: ByteStoreService, settings: Settings): Known | undefined {
    const { view, snapshot } = this.views?.get(nameOf(store, settings)) ?? {}
    // Options may give the same key other companions.
    if (!view || !isAlike(makeContainer(settings, view.container.header, view.container.docket), view.container))
      return undefined
    return { view: variantOf(view, view.totals, view.buffered, view.caches, settings), snapshot: snapshot! }
  }

  drop(store: ByteStoreService, settings: Settings): void {
    this.views?.delete(nameOf(store, settings))
  }

  /** Keeps what a handle has read. That refers to neither the store nor the handle's options, so it keeps neither alive. */
  keep(store: ByteStoreService, { view, snapshot: { version, generation, isVersionUnique } }: Known): void {
    const { settings, totals, buffered, index } = view
    const room = Math.min(settings.cacheSize, CAPACITY / 4)
    // The tables of nodes and chains are about as large as the index.
    const size = OVERHEAD + 2 * index.bytes.length + buffered.bytes.length
    if (size > room || view.damage || totals.revisions === 0) return this.drop(store, settings)
    // Large caches are left out and not cleared, since an open handle may share them.
    const caches = size + view.caches.used > room ? new Caches(index, settings.cacheSize) : view.caches
    this.views?.set(nameOf(store, settings), {
      view: variantOf(view, totals, buffered, caches, { ...settings, companionKey: String, createOptions: {} }),
      snapshot: { version, generation, isVersionUnique },
      weight: size + caches.used
    })
  }
}
