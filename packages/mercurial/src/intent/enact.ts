/** Stores an intent and sees it to its end. After any failure but `OutcomeUnknown`, none of it will ever show. */
import { catchAll, fromResult, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { OutcomeUnknown, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { retryLost } from "../store/looping.js"
import { removeFile } from "../store/plainFiles.js"
import { carryOut, type Job, Overtaken, requirePending } from "./carryOut.js"
import type { Desk } from "./Desk.js"
import { giveUp, isFinished } from "./giveUp.js"
import { type Intent, intentKey, readIntent, type ReadIntentError, type Stored, writeIntent } from "./Intent.js"
import { Transaction } from "./Transaction.js"

/** The key, if the intent went through undisturbed. `Landed`: it did with others' help, or after trouble. */
export type Enacted = Stored | "Landed" | "Lost"

type EnactError = WriteError | ReadIntentError

const inDoubt =
  ({ store }: Desk, detail: string) =>
  (cause: { readonly message: string }): OutcomeUnknown =>
    new OutcomeUnknown({ key: intentKey(store), detail: `${detail} (${cause.message.replace(/\.$/, "")})`, cause })

/** `undefined` if another writer had the key first. */
const win = (desk: Desk, old: Stored, intent: Intent, texts: ReadonlyArray<Uint8Array>) => {
  const write = writeIntent(desk.store, old, intent, texts)
  const lookAndWrite = Effect.flatMap(
    readIntent(desk.store, old),
    (now): Effect.Effect<Stored, EnactError | Overtaken> =>
      now === old ? write : now.intent?.id === intent.id ? Effect.succeed(now) : Effect.fail(new Overtaken())
  )
  return Effect.catchTags(write, {
    Conflict: () => Effect.succeed(undefined),
    OutcomeUnknown: () =>
      Effect.mapError(retryLost(lookAndWrite), (error) =>
        error._tag === "Overtaken" ? error : inDoubt(desk, "the next writer may find it and finish it")(error)
      )
  })
}

/** Ends an intent that has met trouble, and says whether it is history. */
const hasLanded = Effect.fnUntraced(function* (desk: Desk, intent: Intent) {
  const { log } = desk.changelog
  const { lockControl } = desk.store.bytes
  yield* Effect.catchTag(giveUp(desk, intent), "Overtaken", () => log.refresh())
  if (!(yield* isFinished(desk, intent))) return false
  // Whoever added the changesets may not have synced them yet.
  if (lockControl) yield* Effect.scoped(lockControl.reserve(log.key))
  return true
})

const see = (
  desk: Desk,
  job: Job,
  won: ReturnType<typeof win>,
  alongside: Effect.Effect<void, EnactError | Overtaken>
): Effect.Effect<Enacted, EnactError> =>
  Effect.gen(function* () {
    const conclude = (error: EnactError | Overtaken): Effect.Effect<Enacted, EnactError> =>
      Effect.flatMap(
        Effect.mapError(hasLanded(desk, job.intent), inDoubt(desk, "it could not be taken back")),
        (has) =>
          has ? Effect.succeed("Landed") : error._tag === "Overtaken" ? Effect.succeed("Lost") : Effect.fail(error)
      )
    // Neither may interrupt the other, which would leave a write in doubt.
    const [stored, ready] = yield* Effect.all([resultOf(won), resultOf(alongside)], { concurrency: 2 })
    if (Result.isFailure(stored)) {
      const error = Result.failureOf(stored)
      return yield* error._tag === "Overtaken" ? conclude(error) : Effect.fail(error)
    }
    const key = Result.successOf(stored)
    if (!key) return "Lost"
    return yield* catchAll(Effect.as(Effect.andThen(fromResult(ready), carryOut(desk, job)), key), conclude)
  })

/** Where there is a lock, the caller holds it. */
export const enact = (
  desk: Desk,
  old: Stored,
  job: Job,
  texts: ReadonlyArray<Uint8Array>
): Effect.Effect<Enacted, EnactError> => {
  const { intent } = job
  const { lock, bytes, folder } = desk.store
  const won = win(desk, old, intent, texts)
  // The key proves nothing of those who do not use it, and to look costs no time.
  if (!lock) return see(desk, job, won, requirePending(desk, intent))

  const transaction = new Transaction(desk)
  // With `undo`, `hg rollback` would cut off what we add.
  const begin = Effect.andThen(removeFile(bytes, `${folder}undo`), transaction.begin(intent))
  return see(desk, { ...job, beforeCommit: transaction.beforeCommit }, won, begin).pipe(
    Effect.tapError((error) => (error._tag === "OutcomeUnknown" ? Effect.void : Effect.ignore(transaction.end()))),
    Effect.tap(() =>
      Effect.mapError(transaction.end(), inDoubt(desk, 'its journal is left, so "hg recover" may undo it'))
    )
  )
}
