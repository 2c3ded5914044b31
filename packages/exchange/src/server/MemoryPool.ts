import { callback } from "#effect"
import * as Effect from "effect/Effect"

/** Room that transfers reserve before they use it. Those that wait are served in order, so that a large one is not starved. */
export class MemoryPool {
  private readonly held = new Map<object, number>()
  private readonly waiting = new Map<object, { readonly amount: number; readonly resume: () => void }>()
  used = 0

  /** `room` may be less than `capacity` for a while. Even so, one owner can always have all of that. */
  constructor(
    readonly capacity: number,
    private readonly room = (): number => capacity
  ) {}

  get hasWaiters(): boolean {
    return this.waiting.size > 0
  }

  /** Makes `amount` the owner's share if that needs no wait, and returns whether it did. */
  tryReserve(owner: object, amount: number): boolean {
    return !this.hasWaiters && this.take(owner, amount)
  }

  /** Waits for a share. Call `release` whether or not this was interrupted. */
  reserve(owner: object, amount: number): Effect.Effect<void> {
    return callback<void>((resume) => {
      if (this.tryReserve(owner, amount)) resume(Effect.void)
      else this.waiting.set(owner, { amount, resume: () => resume(Effect.void) })
    })
  }

  release(owner: object): void {
    this.used -= this.held.get(owner) ?? 0
    this.held.delete(owner)
    this.waiting.delete(owner)
    for (const [next, { amount, resume }] of this.waiting) {
      if (!this.take(next, amount)) break
      this.waiting.delete(next)
      resume()
    }
  }

  private take(owner: object, amount: number): boolean {
    const used = this.used - (this.held.get(owner) ?? 0) + amount
    if (used > (used === amount ? this.capacity : Math.min(this.capacity, this.room()))) return false
    this.used = used
    this.held.set(owner, amount)
    return true
  }
}
