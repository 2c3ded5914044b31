/** `@effect/vitest` for the tests on Effect 3, where `it.live` and `it.effect` have no scope. On Effect 4 they have one. */
import { it as effectIt } from "../../compat/v3/node_modules/@effect/vitest/dist/esm/index.js"

export * from "../../compat/v3/node_modules/@effect/vitest/dist/esm/index.js"

const scoped: Record<PropertyKey, unknown> = { live: effectIt.scopedLive, effect: effectIt.scoped }

export const it: typeof effectIt = new Proxy(effectIt, {
  get: (target, name) => scoped[name] ?? Reflect.get(target, name)
})
