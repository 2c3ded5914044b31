import type * as Effect from "effect/Effect"
import type { EngineUnavailable } from "../../RevlogError.js"
import type * as adding from "./adding.js"
import type * as maintenance from "./maintenance.js"

export type Adding = typeof adding
export type Maintenance = typeof maintenance

/**
 * Runs `use` with code that a browser fetches on first use. `#deferred` is `node.ts` under Node, and `portable.ts`
 * elsewhere.
 */
export type With<Code> = <A, E, R>(
  use: (code: Code) => Effect.Effect<A, E, R>
) => Effect.Effect<A, E | EngineUnavailable, R>
