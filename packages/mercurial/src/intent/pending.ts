/**
 * Any number of writers may carry an intent out at once, and any of them may stall for any time. Each commit is safe
 * because its snapshot is from a moment at which the intent was pending: neither finished nor given up.
 */
import type { Snapshot, StoreError } from "@revlog/core"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type { Admit } from "../adding/carryOut.js"
import type { Desk } from "../adding/Desk.js"
import { changelogName, type RevlogName } from "../store/names.js"
import { changesetsOf, type Intent, readIntent, type ReadIntentError, type Stored } from "./Intent.js"

/** Someone else has finished the intent, or given it up. */
export class Overtaken extends Data.TaggedError("Overtaken") {}

/** Finishing an intent and giving it up both change the changelog's version. */
const requireVersion = (intent: Intent, version: string | undefined): Effect.Effect<void, Overtaken> =>
  version === intent.changelog ? Effect.void : Effect.fail(new Overtaken())

export const requireCurrent = ({ store }: Desk, { id }: Intent): Effect.Effect<Stored, ReadIntentError | Overtaken> =>
  Effect.flatMap(readIntent(store), (stored) =>
    stored.intent?.id === id ? Effect.succeed(stored) : Effect.fail(new Overtaken())
  )

/** Gives the changelog's snapshot. */
export const requirePending = (
  { store, changelog }: Desk,
  intent: Intent
): Effect.Effect<Snapshot, StoreError | Overtaken> =>
  Effect.tap(store.bytes.open(changelog.log.key), ({ version }) => requireVersion(intent, version))

/** While a revlog has the version that it had before the intent was stored, nobody has got ahead there. */
export const whilePending =
  (desk: Desk, intent: Intent, earlier?: ReadonlyMap<RevlogName, string>): Admit<StoreError | Overtaken> =>
  (name, version) => {
    if (name === changelogName) return requireVersion(intent, version)
    return name !== undefined && earlier?.get(name) === version
      ? Effect.void
      : Effect.asVoid(requirePending(desk, intent))
  }

/** As far as the desk's changelog shows. One with no changesets counts as finished. A delivery must still be wrapped up. */
export const isFinished = ({ changelog }: Desk, intent: Intent | undefined): Effect.Effect<boolean> => {
  const last = changesetsOf(intent)?.last
  return last ? Effect.isSuccess(changelog.log.entry(last)) : Effect.succeed(true)
}
