import * as Effect from "effect/Effect"
import { firstRevisions } from "../../kernel/view/derivedViews.js"
import { sameNodes, type View } from "../../kernel/view/View.js"
import { firstErased, sameLinks, samePlaces } from "../../kernel/write/copy.js"
import { Diverged, InvalidArgument, type ReadError, type WriteError } from "../../RevlogError.js"
import type { Copied, CopyOptions } from "../api.js"
import { backOff } from "../backOff.js"
import { change, unrelated, type WriteContext } from "../change.js"
import { errorOf } from "../errors.js"
import { type HandleState, type ReadContext, requireExisting } from "../HandleState.js"
import { openSnapshot, uncached } from "../storeCalls.js"
import { intactPrefix, requireNoWorse, requireReadable, sameContent } from "./compare.js"
import { copyBytes } from "./copyBytes.js"
import { rewrite } from "./rewrite.js"

/** A copy restarts when its source is stripped or censored meanwhile. */
const MAX_RESTARTS = 20

type Counts = Pick<Copied, "added" | "removed">

/** What a rewrite carries from one commit to the next. It is valid while the target is at the view `next`. */
interface RewriteProgress extends Counts {
  readonly source: ReadContext
  readonly next: View | undefined
}

const sourceOf = Effect.fnUntraced(function* (state: HandleState, { length = Infinity, refresh }: CopyOptions) {
  const context = yield* refresh === false
    ? state.read(Effect.succeed)
    : Effect.flatMap(state.latest(), requireExisting)
  const { damage, totals } = context.view
  if (damage && length > totals.revisions) return yield* errorOf(damage)
  return { ...context, view: firstRevisions(context.view, length) }
})

/** How many of the `shared` revisions may stay as they are. With `force`, none stays whose bytes have rotted. */
const keptOf = Effect.fnUntraced(function* (
  source: ReadContext,
  target: WriteContext,
  shared: number,
  options: CopyOptions
) {
  const same = options.rewrite ? shared : samePlaces(source.view, target.view)
  const kept = !options.force
    ? same
    : yield* options.rewrite ? intactPrefix(target, same) : sameContent(source, target, same)
  yield* requireNoWorse(source, target, kept, shared)
  return kept
})

export const copy = (
  from: HandleState,
  to: HandleState,
  options: CopyOptions,
  restarts = 0
): Effect.Effect<Copied, WriteError | Diverged> => {
  const { length, force = false, onProgress } = options
  if (length !== undefined && !(Number.isInteger(length) && length >= 0)) {
    return new InvalidArgument({ key: from.settings.key, detail: `${length} is not a number of revisions` })
  }
  let progress: RewriteProgress | undefined

  const decide = Effect.fnUntraced(function* (target: WriteContext) {
    const resumed = progress?.next === target.view ? progress : undefined
    const source = resumed?.source ?? (yield* Effect.mapError(sourceOf(from, options), unrelated))
    const { damage, totals } = target.view
    if (damage && !force) return yield* errorOf(damage)

    const shared = sameNodes(source.view, target.view)
    // Writing a revision again would bring back a text that the target has censored.
    const untouched = options.rewrite ? sameLinks(source.view, target.view, shared) : 0
    const safe = firstErased(target.view, source.view, untouched, shared)
    if (safe < totals.revisions && !force) return yield* new Diverged({ key: to.settings.key, rev: safe })

    const { added, removed } = resumed ?? {
      added: source.view.totals.revisions - shared,
      removed: totals.revisions - shared
    }
    if (force && !resumed) yield* openSnapshot(to.store, to.settings.key, uncached)
    const kept = yield* keptOf(source, target, shared, { ...options, force: force && !resumed })
    if (!options.rewrite && options.verify !== false) yield* requireReadable(source, shared)
    const decision = yield* options.rewrite
      ? rewrite(source, to, target, kept, onProgress)
      : copyBytes(source, target.view, kept, onProgress)
    progress = { source, added, removed, next: decision.plan?.next }
    const erases = decision.plan?.erases || firstErased(source.view, target.view, kept, shared) < shared
    return {
      ...decision,
      plan: decision.plan && { ...decision.plan, erases },
      result: { added, removed, total: decision.result }
    }
  })

  // A forced copy does not retry, so that it overwrites only what the caller's handle has seen.
  return change<Counts & { readonly total: number | undefined }, ReadError | Diverged>(to, {
    retries: !force,
    decide
  }).pipe(
    Effect.map(({ result: { added, removed, total }, bytes }) => {
      if (total !== undefined) onProgress?.(total, total)
      return { added, removed, bytes }
    }),
    Effect.catchTag("StaleSnapshot", (error) =>
      options.refresh === false || restarts === MAX_RESTARTS
        ? error
        : Effect.flatMap(backOff(restarts), () => copy(from, to, options, restarts + 1))
    )
  )
}
