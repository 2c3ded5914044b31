import * as Effect from "effect/Effect"

/** Gives the next bytes each time that it is run, and `undefined` at the end. */
export type Source<E> = Effect.Effect<Uint8Array | undefined, E>

/** Gives `first`, and then what `rest` gives. */
export const startingWith = <E = never>(first: Uint8Array, rest: Source<E> = Effect.succeed(undefined)): Source<E> => {
  let isGiven = first.length === 0
  return Effect.suspend(() => (isGiven ? rest : ((isGiven = true), Effect.succeed(first))))
}

/** Shows `visit` each piece that passes. */
export const visiting = <E>(source: Source<E>, visit: (bytes: Uint8Array) => unknown): Source<E> =>
  Effect.map(source, (bytes) => (bytes && visit(bytes), bytes))

/** Gives the pieces of each batch in turn, until there are no more batches. A batch may be empty. */
export const unbatched = <E>(batches: Effect.Effect<ReadonlyArray<Uint8Array> | undefined, E>): Source<E> => {
  let waiting: Iterator<Uint8Array, undefined> | undefined
  const next: Source<E> = Effect.suspend(() => {
    const bytes = waiting?.next().value
    if (bytes) return Effect.succeed(bytes)
    return Effect.flatMap(batches, (batch) => (batch ? ((waiting = batch.values()), next) : Effect.succeed(undefined)))
  })
  return next
}
