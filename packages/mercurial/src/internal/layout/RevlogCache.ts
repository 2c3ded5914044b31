import type { OpenError } from "@revlog/core"
import { forEachPooled, type LoadedRevlog } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { LRUCache } from "lru-cache"
import { isFilelog, type RevlogName } from "../format/names.js"
import { readsAtOnce, type RepositoryLayout } from "./RepositoryLayout.js"
import { loadNamed } from "./revlogs.js"

const maxRevlogs = 512
const maxBytes = 32 * 2 ** 20
const cacheSize = 2 ** 20
const loadsAtOnce = 32

interface Kept {
  readonly revlog: LoadedRevlog
  /** The round in which the revlog was last refreshed. */
  readonly round: number
}

/** An LRU cache of the revlogs that a writer adds to. */
export class RevlogCache {
  /** The revlogs of the last load. They grow in use, so they are weighed when they move to `kept` at the next load. */
  private readonly inUse = new Map<RevlogName, Kept>()
  private readonly kept = new LRUCache<RevlogName, Kept>({
    max: maxRevlogs,
    maxSize: maxBytes,
    sizeCalculation: ({ revlog }, name) => (isFilelog(name) && revlog.weight) || 1
  })
  private round = 0

  constructor(private readonly layout: RepositoryLayout) {}

  /** Makes each revlog be refreshed before its next use. */
  invalidate(): void {
    this.round++
  }

  has(name: RevlogName): boolean {
    return this.peek(name)?.round === this.round
  }

  /** Loads or refreshes some revlogs. A missing revlog is an empty one. */
  load(names: ReadonlyArray<RevlogName>): Effect.Effect<Array<LoadedRevlog>, OpenError> {
    return Effect.suspend(() => {
      const { layout, round } = this
      const found = new Map(names.map((name) => [name, this.peek(name)]))
      for (const [name, kept] of this.inUse) this.kept.set(name, kept)
      this.inUse.clear()
      const loadOne = (name: RevlogName) => {
        const revlog = found.get(name)?.revlog
        const current = revlog
          ? Effect.as(revlog.refresh(), revlog)
          : loadNamed(layout, name, isFilelog(name) ? { cacheSize } : {})
        return Effect.map(current, (revlog) => void found.set(name, { revlog, round }))
      }
      const stale = [...found.keys()].filter((name) => found.get(name)?.round !== round)
      const loading = forEachPooled(stale, readsAtOnce(layout, loadsAtOnce), loadOne)

      return Effect.map(loading, () => names.map((name) => this.keep(name, found.get(name)!)))
    })
  }

  drop(name: RevlogName): void {
    this.inUse.delete(name)
    this.kept.delete(name)
  }

  private peek(name: RevlogName): Kept | undefined {
    return this.inUse.get(name) ?? this.kept.peek(name)
  }

  private keep(name: RevlogName, kept: Kept): LoadedRevlog {
    this.kept.delete(name)
    this.inUse.set(name, kept)
    return kept.revlog
  }
}
