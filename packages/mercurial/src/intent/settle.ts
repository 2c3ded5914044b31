/** What every writer does first: it ends whatever intent the last one left unfinished. */
import { catchAll, resultOf } from "#effect"
import * as Result from "#effect/Result"
import type { WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { carryOut } from "../adding/carryOut.js"
import { isDelivery } from "../adding/Delivery.js"
import { type Desk, openDesk, refreshDesk } from "../adding/Desk.js"
import { retryLost } from "../store/looping.js"
import { isDamage } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import { giveUp } from "./giveUp.js"
import {
  type Intent,
  isCleared,
  jobOf,
  knock,
  readIntent,
  type ReadIntentError,
  type Stored,
  writeIntent
} from "./Intent.js"
import { isFinished, whilePending } from "./pending.js"
import { wrapUp } from "./wrapUp.js"

export type SettleError = WriteError | ReadIntentError

const end = Effect.fnUntraced(
  function* (desk: Desk, stored: Stored, intent: Intent) {
    if ((yield* desk.changelog.log.info()).version !== intent.changelog) return yield* giveUp(desk, intent)
    const finish = carryOut(desk, jobOf(desk.store, stored, intent), { admit: whilePending(desk, intent) })
    // What has overtaken us may be gc, which the next round will find.
    yield* catchAll(finish, (error) => (error._tag === "Overtaken" ? Effect.void : giveUp(desk, intent)))
  },
  Effect.catchTag("Overtaken", () => Effect.void)
)

/**
 * Gives an intent that is finished or cleared. The desk, and whatever else `refresh` reads, is then from a later moment.
 * One who has been kept waiting knocks.
 */
export const settle = <E>(
  desk: Desk,
  first: Stored,
  refresh: Effect.Effect<unknown, E>,
  isKeptWaiting = false
): Effect.Effect<Stored, SettleError | E> =>
  Effect.gen(function* () {
    const { store } = desk
    for (let stored = first; ; stored = yield* readIntent(store, stored)) {
      const isRivalled = isKeptWaiting || stored.intent?.id !== first.intent?.id
      if (isRivalled && !isCleared(stored.intent) && !stored.isKnockedOn)
        stored = Result.getOrUndefined(yield* resultOf(knock(store, stored))) ?? stored
      yield* refresh
      const { damage } = yield* desk.changelog.log.info()
      if (damage) return yield* damage
      const { intent } = stored
      if (!(yield* isFinished(desk, intent))) yield* end(desk, stored, intent!)
      else if (intent && isDelivery(intent)) yield* wrapUp(desk, intent)
      else return stored
    }
  })

/**
 * For whatever writes to a repository in another way. It ends the stored intent and clears it, so that its texts are
 * gone, no strip brings it back, and writers read the repository afresh. Gives the key as it left it.
 */
export const clearIntent = (store: Store): Effect.Effect<Stored, SettleError> =>
  Effect.gen(function* () {
    const first = yield* readIntent(store)
    if (isCleared(first.intent)) return first
    const settled = yield* Effect.scoped(
      Effect.flatMap(openDesk(store), (desk) => settle(desk, first, refreshDesk(desk)))
    ).pipe(
      // Nothing can be committed to such a repository, and it must not keep out the repair or the copy that mends it.
      Effect.catchIf(isDamage, () => Effect.succeed(first))
    )
    return isCleared(settled.intent) ? settled : yield* writeIntent(store, settled)
  }).pipe(retryLost)

/** Makes every writer catch up before it commits. Gives false if one has committed since the intent was `cleared`. */
export const dismissWriters = (store: Store, cleared: Stored): Effect.Effect<boolean, SettleError> =>
  cleared.intent
    ? Effect.catchTag(Effect.as(writeIntent(store, cleared), true), "Conflict", () => Effect.succeed(false))
    : Effect.map(readIntent(store, cleared), (now) => now === cleared)
