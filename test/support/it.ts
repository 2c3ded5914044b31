/** Vitest's `it`, with forms for tests that are effects. They work on both majors of Effect. */
import { withTestClock } from "#effect/testing"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { it as plain } from "vitest"

type Work = Effect.Effect<unknown, unknown, Scope.Scope>

const run = (work: Work, signal?: AbortSignal) =>
  Effect.runPromise(Effect.asVoid(Effect.scoped(work)), signal && { signal })

const live = (name: string, body: () => Work, timeout?: number) =>
  plain(name, ({ signal }) => run(Effect.suspend(body), signal), timeout)

export const it = Object.assign((...args: Parameters<typeof plain>) => plain(...args), {
  each: plain.each.bind(plain),
  /** In a scope, in real time. */
  live: Object.assign(live, {
    each:
      <A>(cases: ReadonlyArray<A>) =>
      (name: string, body: (value: A) => Work) =>
        plain.for(cases as Array<A>)(name, (value, { signal }) => run(body(value), signal)),
    runIf: (condition: boolean) => (condition ? live : (name: string) => plain.skip(name))
  }),
  /** In a scope, on a test clock. */
  effect: (name: string, body: () => Work) => live(name, () => withTestClock(Effect.suspend(body)))
})
