/** What a copy reads of both sides before it writes over revisions that both have. */
import { sameBytes } from "#platform"
import * as Effect from "effect/Effect"
import type { RangedPart } from "../../kernel/read/RangeReader.js"
import { sidedataEnd, totalsOf } from "../../kernel/view/Container.js"
import { firstRevisions } from "../../kernel/view/derivedViews.js"
import { CorruptRevlog, ExternalTextUnavailable, type ReadError } from "../../RevlogError.js"
import type { Problem } from "../api.js"
import { unrelated, type Unrelated } from "../change.js"
import { RevlogCheck } from "../RevlogCheck.js"
import type { Readable } from "../withReader.js"
import { piecesOf, readPiece } from "./pieces.js"

type Comparing<A> = Effect.Effect<A, ReadError | Unrelated<ReadError>>

/** The first byte before `end` at which a part differs; `Infinity` if there is none. */
const firstDifference: (source: Readable, target: Readable, part: RangedPart, end: number) => Comparing<number> =
  Effect.fnUntraced(function* (source, target, part, end) {
    for (const piece of piecesOf({ start: 0, end })) {
      const a = yield* Effect.mapError(readPiece(source, part, piece), unrelated)
      const b = yield* readPiece(target, part, piece)
      if (!sameBytes(a, 0, b, 0, a.length)) return piece.start + a.findIndex((byte, at) => byte !== b[at])
    }
    return Infinity
  })

/** How many of the first `same` revisions, whose entries are equal, have equal bytes too. */
export const sameContent: (source: Readable, target: Readable, same: number) => Comparing<number> = Effect.fnUntraced(
  function* (source, target, same) {
    const { container, index } = source.view
    const totals = totalsOf(container, index, same)
    const data = yield* firstDifference(source, target, "data", totals.data)
    const sidedata = yield* firstDifference(source, target, "sidedata", totals.sidedata)
    let rev = 0
    while (rev < same && index.chunkEnd(rev) <= data && sidedataEnd(index, rev) <= sidedata) rev++
    return rev
  }
)

type Damage = Problem & { readonly rev: number; readonly reason: CorruptRevlog["reason"] | "ExternalTextUnavailable" }

const isDamage = (problem: Problem): problem is Damage =>
  problem.rev !== undefined && problem.reason !== "UnknownFlags" && problem.reason !== "LimitExceeded"

const damageIn = (readable: Readable, start: number, end: number): Effect.Effect<Array<Damage>, ReadError> =>
  Effect.map(
    new RevlogCheck({ ...readable, view: firstRevisions(readable.view, end) }, { start }).run(),
    ({ problems }) => problems.filter(isDamage).filter(({ rev }) => rev < end)
  )

/**
 * Counts the undamaged revisions at the start of the first `shared`. External texts are not checked, since they are not
 * in the revlog.
 */
export const intactPrefix = (target: Readable, shared: number): Comparing<number> =>
  Effect.map(damageIn({ ...target, externalTexts: undefined }, 0, shared), ([first]) => first?.rev ?? shared)

const readableDespite: ReadonlyArray<Damage["reason"]> = ["BadSize", "BadEntry", "DuplicateNode"]

const errorAbout = (key: string, { file, rev, reason, detail }: Damage): ReadError =>
  reason === "ExternalTextUnavailable"
    ? new ExternalTextUnavailable({ key, rev, detail })
    : new CorruptRevlog({ key, file, rev, reason, detail })

/** Fails if the source is damaged in a revision, from `start` up to `end`, that the target still has whole. */
export const requireNoWorse: (source: Readable, target: Readable, start: number, end: number) => Comparing<void> =
  Effect.fnUntraced(function* (source, target, start, end) {
    // Only the pointers are replaced, so what counts is whether they resolve at the target.
    const moved = { ...source, externalTexts: target.externalTexts }
    const damage = start < end ? yield* Effect.mapError(damageIn(moved, start, end), unrelated) : []
    if (damage.length === 0) return
    const lost = new Set((yield* damageIn(target, start, end)).flatMap(({ rev, affected }) => [rev, ...affected]))
    const worse = damage.find(({ rev, affected }) => [rev, ...affected].some((it) => !lost.has(it)))
    if (worse) return yield* Effect.fail(unrelated(errorAbout(source.view.settings.key, worse)))
  })

/** Fails if a revision of the source, from `start` on, cannot be read or has the wrong hash. A copy moves only pointers. */
export const requireReadable = (source: Readable, start: number): Comparing<void> => {
  const { totals, settings } = source.view
  if (start >= totals.revisions) return Effect.void
  return damageIn({ ...source, externalTexts: undefined }, start, totals.revisions).pipe(
    Effect.flatMap((damage) => {
      const lost = damage.find(({ reason }) => !readableDespite.includes(reason))
      return lost ? Effect.fail(errorAbout(settings.key, lost)) : Effect.void
    }),
    Effect.mapError(unrelated)
  )
}
