import * as Effect from "effect/Effect"
import { nodeCalls, stateAt } from "../calls/nodeCalls.js"
import { Disk } from "../disk/Disk.js"
import { folderOf } from "../disk/names.js"

/** Each retry adds this much to a key's score, and each open takes one away. */
const scorePerRetry = 8
const maxScore = 64
const maxKeys = 1000
const maxCompanions = 8

/** Gives `disk` with blocking calls, if its `FileSystem` shows `key` and its folder just as Node's own does. */
const blockingFormOf = (disk: Disk, key: string): Effect.Effect<Disk | undefined> =>
  Effect.gen(function* () {
    const blocking = new Disk(disk.fs, nodeCalls(disk.calls), disk.path, disk.root, disk.syncs)
    const folder = disk.pathOf(folderOf(key))
    const real = yield* Effect.try(() => stateAt(folder))
    if (!real || real.inode !== (yield* disk.calls.stat(folder))?.inode) return undefined
    const start = { start: 0, end: 4 }
    const [ours, theirs] = [yield* blocking.read(key, start), yield* disk.read(key, start)]
    return ours?.length && ours.join() === theirs?.join() ? blocking : undefined
  }).pipe(Effect.orElseSucceed(() => undefined))

/**
 * Tracks the keys that keep changing while they are read. A reader needs a few calls in a row during which its key does
 * not change. On a busy event loop a steady writer never pauses that long, so reads of these keys use blocking calls,
 * whatever the `FileSystem`.
 */
export class Contention {
  private readonly retryScores = new Map<string, number>()
  /** The companions that readers were asking for when they had to retry. */
  private readonly wanted = new Map<string, Set<string>>()
  private blocking: Disk | undefined

  constructor(private readonly disk: Disk) {}

  isContended(key: string): boolean {
    return (this.retryScores.get(key) ?? 0) > scorePerRetry
  }

  diskFor(key: string): Disk {
    return (this.isContended(key) && this.blocking) || this.disk
  }

  decay(key: string): void {
    const retryScores = this.retryScores.get(key) ?? 0
    if (retryScores > 1) this.retryScores.set(key, retryScores - 1)
    else if (this.retryScores.delete(key)) this.wanted.delete(key)
  }

  companionsWanted(key: string): Iterable<string> {
    return (this.isContended(key) && this.wanted.get(key)) || []
  }

  /** Records that `key` changed while it was being read. */
  recordRetry(key: string, companion?: string): Effect.Effect<void> {
    return Effect.suspend(() => {
      if (this.retryScores.size >= maxKeys) for (const known of [this.retryScores, this.wanted]) known.clear()
      if (companion !== undefined)
        this.wanted.set(key, new Set([...(this.wanted.get(key) ?? []), companion].slice(-maxCompanions)))
      this.retryScores.set(key, Math.min((this.retryScores.get(key) ?? 0) + scorePerRetry, maxScore))
      if (this.blocking || !this.isContended(key)) return Effect.void
      return Effect.map(blockingFormOf(this.disk, key), (blocking) => void (this.blocking ??= blocking))
    })
  }
}
