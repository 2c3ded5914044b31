import { yieldNow } from "#effect"
import * as Effect from "effect/Effect"
import { Scan } from "../kernel/read/Scan.js"
import { type Checks, Verifier } from "../kernel/read/Verifier.js"
import { withoutCaches } from "../kernel/view/derivedViews.js"
import type { ReadError } from "../RevlogError.js"
import type { Verification, VerifyOptions } from "./api.js"
import { type HandleState, requireExisting } from "./HandleState.js"
import { openSnapshot, uncached } from "./storeCalls.js"
import { nextBatch, type Readable, withReader } from "./withReader.js"

/** Checks every revision of a view, with caches of its own. */
export const verifyView: (readable: Readable, options?: VerifyOptions) => Effect.Effect<Verification, ReadError> =
  Effect.fnUntraced(function* (given, options) {
    const readable = { view: withoutCaches(given.view), fetcher: given.fetcher, externalTexts: given.externalTexts }
    const { view } = readable
    const { totals, damage } = view
    const verifier = new Verifier(view, {
      hasResolver: readable.externalTexts !== undefined,
      inspect: options?.inspect as Checks["inspect"]
    })
    const { findings, censored, unchecked } = verifier

    const scan = new Scan(view, { start: options?.start }, (reader, rev) => verifier.visit(reader, rev))
    while (!scan.isDone) {
      yield* nextBatch(readable, scan)
      options?.onProgress?.(scan.rev, totals.revisions)
      // Other fibers can work while the second core hashes this batch.
      yield* yieldNow
    }
    verifier.drainHashes(0)
    for (const rev of verifier.external) yield* withReader(readable, (reader) => verifier.visitExternal(reader, rev))
    if (damage) findings.note(damage.fields.rev, damage.fields.reason, damage.fields.detail, damage.fields.file)
    return { revisions: totals.revisions, problems: findings.problems(), censored, unchecked }
  })

export const verify: (state: HandleState, options?: VerifyOptions) => Effect.Effect<Verification, ReadError> =
  Effect.fnUntraced(function* (state, options) {
    const context = yield* options?.refresh === false
      ? state.read(Effect.succeed)
      : Effect.flatMap(state.latest("nothing"), requireExisting)
    if (options?.refresh === false) yield* openSnapshot(state.store, state.settings.key, uncached)
    const verification = yield* verifyView(context, options)
    const lock = state.store.lockControl && (yield* state.store.lockControl.find(state.settings.key))
    return lock ? { ...verification, lock } : verification
  })
