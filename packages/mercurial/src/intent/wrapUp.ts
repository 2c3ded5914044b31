import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { changeMarks } from "../adding/changeMarks.js"
import type { Delivery } from "../adding/Delivery.js"
import type { Desk } from "../adding/Desk.js"
import { removeStage } from "../adding/Stage.js"
import { retryLost } from "../store/looping.js"
import { type Intent, type ReadIntentError, writeIntent } from "./Intent.js"
import { type Overtaken, requireCurrent } from "./pending.js"

/** Clears the key. */
export const dismiss = (desk: Desk, intent: Intent): Effect.Effect<void, CommitError | ReadIntentError | Overtaken> =>
  Effect.asVoid(retryLost(Effect.flatMap(requireCurrent(desk, intent), (stored) => writeIntent(desk.store, stored))))

/** Ends a delivery whose changesets have landed. Nobody replaces its intent before that is done. */
export const wrapUp = (desk: Desk, intent: Intent & Delivery): Effect.Effect<void, CommitError | ReadIntentError> =>
  changeMarks(desk.store, intent.marks, intent.roots, requireCurrent(desk, intent)).pipe(
    Effect.andThen(dismiss(desk, intent)),
    Effect.andThen(intent.stage === null ? Effect.void : removeStage(desk.store, intent.stage)),
    Effect.catchTag("Overtaken", () => Effect.void)
  )
