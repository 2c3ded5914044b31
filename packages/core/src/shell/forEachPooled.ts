import * as Effect from "effect/Effect"

/**
 * `Effect.forEach` on a pool of at most `fibers` fibers, and on none for one item. A fiber for each item would cost more than the
 * work on a small file.
 */
export const forEachPooled = <I, A, E, R>(
  items: ReadonlyArray<I>,
  fibers: number,
  work: (item: I) => Effect.Effect<A, E, R>
): Effect.Effect<Array<A>, E, R> =>
  Effect.suspend(() => {
    const results = new Array<A>(items.length)
    let next = 0
    const worker = Effect.suspend(() => {
      let at = 0
      return Effect.whileLoop({
        while: () => next < items.length,
        body: () => work(items[(at = next++)]!),
        step: (result) => void (results[at] = result)
      })
    })
    const count = Math.min(fibers, items.length)
    const all =
      count > 1 ? Effect.all(Effect.replicate(worker, count), { concurrency: "unbounded", discard: true }) : worker
    return Effect.as(all, results)
  })
