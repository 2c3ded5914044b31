/** Work that may take long. It pauses every few milliseconds, or until a promise is kept. */
export type Steps<A> = Generator<Promise<unknown> | void, A, void>

/** For steps that wait for no promise. */
export const runSteps = <A>(steps: Generator<void, A, void>): A => {
  for (;;) {
    const step = steps.next()
    if (step.done) return step.value
  }
}
