/** What every writer does first: it ends whatever the last one left unfinished. */
import { catchAll, resultOf, sleep } from "#effect"
import * as Result from "#effect/Result"
import type { WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { journalKey } from "../store/journal.js"
import { retryLost } from "../store/looping.js"
import { removeFile } from "../store/plainFiles.js"
import { isDamage } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import { carryOut } from "./carryOut.js"
import { type Desk, openDesk } from "./Desk.js"
import { giveUp, isFinished } from "./giveUp.js"
import { type Intent, knock, readIntent, type ReadIntentError, readText, type Stored, writeIntent } from "./Intent.js"
import { dropBackups, freeKeys, readOwnJournal } from "./Transaction.js"

export type SettleError = WriteError | ReadIntentError

/** How long a writer without Mercurial's lock waits for one that has it. */
const patienceMillis = 2000
const pauseMillis = 10

const end = Effect.fnUntraced(
  function* (desk: Desk, stored: Stored, intent: Intent) {
    const { changelog, manifest, filelogs, store } = desk
    filelogs.doubt()
    yield* manifest.log.refresh()
    const isPending = Effect.map(changelog.log.info(), ({ version }) => version === intent.changelog)
    if (intent.hasTexts && (yield* isPending)) {
      const names = intent.revlogs.map(({ name }) => `${name}.i`)
      // What is there already may never have been synced.
      const finish = Effect.andThen(
        freeKeys(store, names),
        carryOut(desk, { intent, textOf: (revision) => readText(stored, revision) })
      )
      return yield* catchAll(finish, () => giveUp(desk, intent))
    }
    for (let waited = 0; !store.lock && waited < patienceMillis && (yield* isPending); waited += pauseMillis)
      yield* Effect.andThen(sleep(pauseMillis), changelog.log.refresh())
    yield* giveUp(desk, intent)
  },
  Effect.catchTag("Overtaken", () => Effect.void)
)

/**
 * Gives an intent that is finished or cleared. `refresh` has then been run after that intent was read, and must refresh
 * the desk's changelog. With a lock, the caller holds it. One who has been kept waiting knocks.
 */
export const settle = <E>(
  desk: Desk,
  first: Stored,
  refresh: Effect.Effect<unknown, E>,
  hasLost = false
): Effect.Effect<Stored, SettleError | E> =>
  Effect.gen(function* () {
    const { store } = desk
    for (let [stored, round] = [first, 0]; ; stored = yield* readIntent(store), round++) {
      const isRivalled = hasLost || (round > 0 && stored.intent?.id !== first.intent?.id)
      if (isRivalled && stored.intent?.revlogs.length && !stored.isKnockedOn) {
        const knocked = yield* resultOf(knock(store, stored))
        if (Result.isSuccess(knocked)) stored = Result.successOf(knocked)
      }
      const [journalled] = yield* Effect.all([readOwnJournal(store), refresh], { concurrency: 2 })
      if (journalled) yield* freeKeys(store, journalled)
      const { damage } = yield* desk.changelog.log.info()
      if (damage) return yield* damage
      if (stored.intent && !(yield* isFinished(desk, stored.intent))) yield* end(desk, stored, stored.intent)
      else if (!journalled) return stored
      else yield* Effect.andThen(retryLost(removeFile(store.bytes, journalKey(store))), dropBackups(store))
    }
  })

/**
 * For whatever writes to a repository and is no commit. It ends the stored intent and clears it, so that its texts are
 * gone, no strip brings it back, and writers read the repository afresh. Gives the key as it left it.
 */
export const clearIntent = (store: Store): Effect.Effect<Stored, SettleError> =>
  Effect.gen(function* () {
    const [first, journalled] = yield* Effect.all([readIntent(store), store.lock ? readOwnJournal(store) : Effect.void])
    if (!first.intent?.revlogs.length && !journalled) return first
    const settled = yield* Effect.scoped(
      Effect.flatMap(openDesk(store), (desk) => settle(desk, first, desk.changelog.log.refresh()))
    ).pipe(
      // Nothing can be committed to such a repository, and it must not keep out the repair or the copy that mends it.
      Effect.catchIf(isDamage, () => Effect.succeed(first))
    )
    return settled.intent?.revlogs.length ? yield* writeIntent(store, settled) : settled
  }).pipe(retryLost)

/** Makes every writer catch up before it commits. Gives false if one has committed since the intent was `cleared`. */
export const dismissWriters = (store: Store, cleared: Stored): Effect.Effect<boolean, SettleError> =>
  cleared.intent
    ? Effect.catchTag(Effect.as(writeIntent(store, cleared), true), "Conflict", () => Effect.succeed(false))
    : Effect.map(readIntent(store, cleared), (now) => now === cleared)
