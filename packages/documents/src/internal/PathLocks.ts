import { makeSemaphore } from "#effect"
import * as Effect from "effect/Effect"

/** A mutex for each path that is in use. */
export class PathLocks {
  private readonly locks = new Map<string, { readonly mutex: ReturnType<typeof makeSemaphore>; users: number }>()

  /** It takes them in order, so two callers cannot wait for each other. */
  holding<A, E, R>(paths: Iterable<string>, work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return [...new Set(paths)].sort().reduceRight((inner, path) => this.holdingOne(path, inner), work)
  }

  private holdingOne<A, E, R>(path: string, work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return Effect.acquireUseRelease(
      Effect.sync(() => {
        const lock = this.locks.get(path) ?? { mutex: makeSemaphore(1), users: 0 }
        lock.users++
        return this.locks.set(path, lock).get(path)!
      }),
      ({ mutex }) => mutex.withPermits(1)(work),
      (lock) => Effect.sync(() => --lock.users === 0 && this.locks.delete(path))
    )
  }
}
