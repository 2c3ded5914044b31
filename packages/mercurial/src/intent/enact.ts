/** Stores an intent and sees it to its end. After any failure but `OutcomeUnknown`, none of it will ever show. */
import { catchAll, fromResult, resultOf, yieldNow } from "#effect"
import * as Result from "#effect/Result"
import { OutcomeUnknown, type Snapshot, type WriteError } from "@revlog/core"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import { carryOut, type Committing, type Job } from "../adding/carryOut.js"
import type { Delivering } from "../adding/deliver.js"
import type { Desk } from "../adding/Desk.js"
import { retryLost } from "../store/looping.js"
import { changelogName, type RevlogName } from "../store/names.js"
import { newId } from "../texts/binary.js"
import { giveUp } from "./giveUp.js"
import {
  changesetsOf,
  type Intent,
  intentKey,
  readIntent,
  type ReadIntentError,
  type Stored,
  writeIntent
} from "./Intent.js"
import { isFinished, Overtaken, requirePending, whilePending } from "./pending.js"
import { wrapUp } from "./wrapUp.js"

/** The key, if the intent went through undisturbed. `Landed`: it did with others' help, or after trouble. */
export type Enacted = Stored | "Landed" | "Lost"

type EnactError = WriteError | ReadIntentError

const inDoubt = ({ store }: Desk, cause: { readonly message: string }): OutcomeUnknown => {
  const detail = `the next writer may find it and finish it (${cause.message.replace(/\.$/, "")})`
  return new OutcomeUnknown({ key: intentKey(store), detail, cause })
}

/** `undefined` if another writer had the key first. */
const win = (desk: Desk, old: Stored, intent: Intent, texts: ReadonlyArray<Uint8Array>) => {
  const write = writeIntent(desk.store, old, intent, texts)
  const lookAndWrite = Effect.flatMap(
    readIntent(desk.store, old),
    (now): Effect.Effect<Stored, EnactError | Overtaken> =>
      now.intent?.id === intent.id
        ? Effect.succeed(now)
        : now.intent?.id === old.intent?.id
          ? writeIntent(desk.store, now, intent, texts)
          : Effect.fail(new Overtaken())
  )
  return Effect.catchTags(write, {
    Conflict: () => Effect.succeed(undefined),
    OutcomeUnknown: () =>
      Effect.mapError(retryLost(lookAndWrite), (error) => (error._tag === "Overtaken" ? error : inDoubt(desk, error)))
  })
}

/** Whether an intent that is not there, and that another has ended, may have landed and been cut off since. */
const mayBeStripped = Effect.fnUntraced(function* ({ store, changelog }: Desk, intent: Intent, before?: Snapshot) {
  if (yield* Effect.isSuccess(changelog.log.entry(changesetsOf(intent)!.first))) return true
  return before !== undefined && (yield* store.bytes.open(before.key)).generation !== before.generation
})

/** `before` is the changelog as the intent was worked out on it. */
const conclude = (
  desk: Desk,
  intent: Intent,
  error: EnactError | Overtaken,
  before: Snapshot | undefined
): Effect.Effect<Enacted, EnactError> =>
  Effect.gen(function* () {
    const mayHaveLanded = yield* Effect.as(giveUp(desk, intent), false).pipe(
      Effect.catchTag("Overtaken", () =>
        Effect.andThen(desk.changelog.log.refresh(), mayBeStripped(desk, intent, before))
      ),
      Effect.mapError((cause) => inDoubt(desk, error._tag === "Overtaken" ? cause : error))
    )
    if (yield* isFinished(desk, intent)) return "Landed"
    // To try again could bring back what someone has stripped.
    if (mayHaveLanded)
      return yield* new OutcomeUnknown({ key: intentKey(desk.store), detail: "history was cut meanwhile" })
    return error._tag === "Overtaken" ? "Lost" : yield* Effect.fail(error)
  })

/** `versions` are those of revlogs from before the intent, as far as they are known. */
const seeThrough = Effect.fnUntraced(function* (
  desk: Desk,
  old: Stored,
  intent: Intent,
  texts: ReadonlyArray<Uint8Array>,
  job: Job,
  versions: ReadonlyMap<RevlogName, string>
): Effect.fn.Return<Enacted, EnactError> {
  // The key proves nothing of writers who do not use it, and to look for them takes no extra time.
  const race = Effect.all([resultOf(win(desk, old, intent, texts)), resultOf(requirePending(desk, intent))], {
    concurrency: 2
  })
  const cleared = yield* Deferred.make<void, Overtaken>()
  const decide = Effect.tap(race, ([won, looked]) =>
    Result.getOrUndefined(won) && Result.isSuccess(looked)
      ? Deferred.succeed(cleared, undefined)
      : Deferred.fail(cleared, new Overtaken())
  )
  const checks = { admit: whilePending(desk, intent, versions), clearance: Deferred.await(cleared) }
  // The requests go out first.
  const work = Effect.andThen(yieldNow, resultOf(carryOut(desk, job, checks)))
  const [[won, looked], carried] = yield* Effect.all([decide, work], { concurrency: 2 })
  const before = Result.getOrUndefined(looked)
  if (Result.isFailure(won)) {
    const error = Result.failureOf(won)
    return yield* error._tag === "Overtaken" ? conclude(desk, intent, error, before) : Effect.fail(error)
  }
  const stored = Result.successOf(won)
  if (!stored) return "Lost"
  const finish = Effect.andThen(fromResult(looked), fromResult(carried))
  return yield* catchAll(Effect.as(finish, stored), (error) => conclude(desk, intent, error, before))
})

/** `versions` are those of the revlogs that the job was worked out on, the changelog's among them. */
export const enact = (
  desk: Desk,
  old: Stored,
  job: Committing,
  versions: ReadonlyMap<RevlogName, string>
): Effect.Effect<Enacted, EnactError> => {
  const { draftRoots, revlogs } = job
  const intent = { id: newId(), changelog: versions.get(changelogName)!, draftRoots, revlogs }
  const texts = Effect.forEach(
    revlogs.flatMap(({ revisions }) => revisions),
    job.textOf
  )
  return Effect.flatMap(texts, (texts) => seeThrough(desk, old, intent, texts, job, versions))
}

/** Says whether it has landed. If not, another writer came first. */
export const enactDelivery: (desk: Desk, old: Stored, job: Delivering) => Effect.Effect<boolean, EnactError> =
  Effect.fnUntraced(function* (desk: Desk, old: Stored, job: Delivering) {
    const { changesets, revlogs, roots, marks, stage, size, known, versions = new Map<RevlogName, string>() } = job
    const changelog = versions.get(changelogName)!
    const intent = { id: newId(), changelog, changesets, known, revlogs, roots, marks, stage, size }
    const texts = stage === null && size > 0 ? [yield* job.read({ start: 0, end: size })] : []
    // With no changesets, to be stored is to have landed.
    const hasLanded = changesets
      ? (yield* seeThrough(desk, old, intent, texts, job, versions)) !== "Lost"
      : yield* catchAll(Effect.map(win(desk, old, intent, texts), Boolean), (error) =>
          Effect.fail(error._tag === "Overtaken" ? inDoubt(desk, { message: "another writer has come since" }) : error)
        )
    if (hasLanded) yield* Effect.mapError(wrapUp(desk, intent), (cause) => inDoubt(desk, cause))
    return hasLanded
  })
