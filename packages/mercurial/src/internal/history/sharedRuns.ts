import * as Effect from "effect/Effect"

/** Runs `work` under a mutex. Callers that wait for that together share one run, since it begins after all of them have asked. */
export const sharedRuns = <E>(
  exclusively: (work: Effect.Effect<void, E>) => Effect.Effect<void, E>,
  work: () => Effect.Effect<unknown, E>
): Effect.Effect<void, E> => {
  let [begun, ended] = [0, 0]
  const run = (number: number) => Effect.map(work(), () => void (ended = number))
  const runAfter = (asked: number) => Effect.suspend(() => (ended > asked ? Effect.void : run(++begun)))
  return Effect.suspend(() => exclusively(runAfter(begun)))
}
