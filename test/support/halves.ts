/** `.ci/run` has two passes, and no time for each to take every slow case. Elsewhere all of them run. */
const ours = process.env.REVLOG_TEST_HALF

export const takesAll = ours === undefined

/** Every other case. Those that a pass leaves, the other takes; `shift` swaps the two. */
export const half = <A>(cases: ReadonlyArray<A>, shift = 0) =>
  cases.filter((_, at) => takesAll || (at + shift) % 2 === Number(ours))
