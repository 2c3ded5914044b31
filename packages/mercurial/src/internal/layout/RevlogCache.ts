import type { OpenError } from "@revlog/core"
import type { LoadedRevlog } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { isFilelog, type RevlogName } from "../format/names.js"
import { inWorkers } from "../store/loops.js"
import { readConcurrency, type RepositoryLayout } from "./RepositoryLayout.js"
import { loadNamed } from "./revlogs.js"

const maxRevlogs = 512
const maxBytes = 32 * 2 ** 20
const cacheSize = 2 ** 20
const loadsAtOnce = 32

interface Kept {
  readonly revlog: LoadedRevlog
  weight: number
  /** The round in which it last asked the store. */
  readonly round: number
}

/** An LRU cache of the revlogs that a writer adds to. */
export class RevlogCache {
  private readonly kept = new Map<RevlogName, Kept>()
  /** They grow in use, so they are weighed at the next load. */
  private readonly unweighed = new Set<RevlogName>()
  private bytes = 0
  private round = 0

  constructor(private readonly layout: RepositoryLayout) {}

  /** Has each refreshed before its next use. */
  invalidate(): void {
    this.round++
  }

  has(name: RevlogName): boolean {
    return this.kept.get(name)?.round === this.round
  }

  /** A missing revlog is an empty one. */
  load(names: ReadonlyArray<RevlogName>): Effect.Effect<Array<LoadedRevlog>, OpenError> {
    return Effect.suspend(() => {
      const { layout, round } = this
      const found = new Map(names.map((name) => [name, this.kept.get(name)]))
      this.evict()
      const loadOne = (name: RevlogName) => {
        const revlog = found.get(name)?.revlog
        const current = revlog
          ? Effect.as(revlog.refresh(), revlog)
          : loadNamed(layout, name, isFilelog(name) ? { cacheSize } : {})
        return Effect.map(current, (revlog) => void found.set(name, { revlog, round, weight: 0 }))
      }
      const stale = [...found.keys()].filter((name) => found.get(name)?.round !== round)
      const loading = inWorkers(stale, readConcurrency(layout).concurrency === 1 ? 1 : loadsAtOnce, loadOne)
      return Effect.map(loading, () => names.map((name) => this.keep(name, found.get(name)!)))
    })
  }

  drop(name: RevlogName): void {
    this.bytes -= this.kept.get(name)?.weight ?? 0
    this.kept.delete(name)
  }

  private keep(name: RevlogName, kept: Kept): LoadedRevlog {
    this.drop(name)
    this.kept.set(name, { ...kept, weight: 0 })
    this.unweighed.add(name)
    return kept.revlog
  }

  private evict(): void {
    for (const name of this.unweighed) {
      const kept = this.kept.get(name)
      if (kept && isFilelog(name)) this.bytes += kept.weight = kept.revlog.weight
    }
    this.unweighed.clear()
    for (const oldest of this.kept.keys()) {
      if (this.kept.size <= maxRevlogs && this.bytes <= maxBytes) return
      this.drop(oldest)
    }
  }
}
