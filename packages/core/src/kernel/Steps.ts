/** A long computation as a generator. It yields every few milliseconds, or yields a promise to wait for. */
export type Steps<A> = Generator<Promise<unknown> | void, A, void>

/** Runs steps that yield no promise, without pausing. */
export const runSteps = <A>(steps: Generator<void, A, void>): A => {
  for (;;) {
    const step = steps.next()
    if (step.done) return step.value
  }
}
