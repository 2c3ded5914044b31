import * as Effect from "effect/Effect"
import { nodeCalls, stateAt } from "../calls/nodeCalls.js"
import { Disk } from "../disk/Disk.js"
import { folderOf } from "../disk/names.js"

/** Each lost look adds this much heat to a key, and each open takes one away. */
const heatPerLoss = 8
const maxHeat = 64
const maxKeys = 1000
const maxCompanions = 8

/** The blocking form of `disk`, if its `FileSystem` shows `key` and its folder just as Node's own does. */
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
 * The keys that writers keep changing under readers. A reader needs a few calls in a row during which its key is at
 * rest. If each waits for a turn of a busy event loop, a steady writer never leaves it that long, so here they block,
 * whatever the `FileSystem`.
 */
export class Contention {
  private readonly heat = new Map<string, number>()
  /** The companions that readers wanted when they lost. */
  private readonly wanted = new Map<string, Set<string>>()
  private blocking: Disk | undefined

  constructor(private readonly disk: Disk) {}

  isHot(key: string): boolean {
    return (this.heat.get(key) ?? 0) > heatPerLoss
  }

  diskFor(key: string): Disk {
    return (this.isHot(key) && this.blocking) || this.disk
  }

  cool(key: string): void {
    const heat = this.heat.get(key) ?? 0
    if (heat > 1) this.heat.set(key, heat - 1)
    else if (this.heat.delete(key)) this.wanted.delete(key)
  }

  companionsWanted(key: string): Iterable<string> {
    return (this.isHot(key) && this.wanted.get(key)) || []
  }

  /** Takes note that `key` changed while it was being looked at. */
  lose(key: string, companion?: string): Effect.Effect<void> {
    return Effect.suspend(() => {
      if (this.heat.size >= maxKeys) for (const known of [this.heat, this.wanted]) known.clear()
      if (companion !== undefined)
        this.wanted.set(key, new Set([...(this.wanted.get(key) ?? []), companion].slice(-maxCompanions)))
      this.heat.set(key, Math.min((this.heat.get(key) ?? 0) + heatPerLoss, maxHeat))
      if (this.blocking || !this.isHot(key)) return Effect.void
      return Effect.map(blockingFormOf(this.disk, key), (blocking) => void (this.blocking ??= blocking))
    })
  }
}
