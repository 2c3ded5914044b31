import * as Effect from "effect/Effect"
import type { ReadError } from "../RevlogError.js"
import type { Verification, VerifyOptions } from "./api.js"
import { type HandleState, requireExisting } from "./HandleState.js"
import { RevlogCheck } from "./RevlogCheck.js"
import { openSnapshot, uncached } from "./storeCalls.js"

export const verify: (state: HandleState, options?: VerifyOptions) => Effect.Effect<Verification, ReadError> =
  Effect.fnUntraced(function* (state, options) {
    const context = yield* options?.refresh === false
      ? state.read(Effect.succeed)
      : Effect.flatMap(state.latest("nothing"), requireExisting)
    if (options?.refresh === false) yield* openSnapshot(state.store, state.settings.key, uncached)
    const verification = yield* new RevlogCheck(context, options).run()
    const lock = state.store.lockControl && (yield* state.store.lockControl.find(state.settings.key))
    return lock ? { ...verification, lock } : verification
  })
