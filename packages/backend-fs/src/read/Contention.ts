import * as Effect from "effect/Effect"
import { blockingFormOf } from "../disk/BlockingDisk.js"
import type { Disk } from "../disk/Disk.js"

/** Each lost look adds this much heat to a key, and each open takes one away. */
const heatPerLoss = 8
const maxHeat = 64
const maxKeys = 1000

/**
 * The keys that writers keep changing under readers. A reader needs a few calls in a row during which its key is at
 * rest. If each waits for a turn of a busy event loop, a steady writer never leaves it that long, so here they block.
 */
export class Contention {
  private readonly heat = new Map<string, number>()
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
    else this.heat.delete(key)
  }

  /** Takes note that `key` changed while it was being looked at. */
  lose(key: string): Effect.Effect<void> {
    return Effect.suspend(() => {
      if (this.heat.size >= maxKeys) this.heat.clear()
      this.heat.set(key, Math.min((this.heat.get(key) ?? 0) + heatPerLoss, maxHeat))
      if (this.blocking || !this.isHot(key)) return Effect.void
      return Effect.map(blockingFormOf(this.disk, key), (blocking) => void (this.blocking ??= blocking))
    })
  }
}
