import { resultOf } from "#effect"
import type * as Result from "#effect/Result"
import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type Desk, revlogsAtOnce } from "../adding/Desk.js"
import type { LoggedChangeset } from "../api.js"
import type { Reader } from "../history/Reader.js"
import { inWorkers } from "../store/looping.js"
import { changelogName, manifestName } from "../store/names.js"
import { Draft } from "./Draft.js"
import { draftChangeset, type DraftError } from "./draftChangeset.js"
import { filelogOf } from "./fileRevisions.js"
import type { Proposal } from "./Proposal.js"
import { requireSoundEnd, requireSoundMarks } from "../adding/writable.js"

export type Outcomes = ReadonlyMap<Proposal, Result.Result<LoggedChangeset, DraftError>>

/** Changesets that are known not to be public, for as long as the phase roots are these. */
export interface KnownDrafts {
  readonly roots: Uint8Array | undefined
  readonly nodes: ReadonlySet<Node>
}

export interface DraftedBatch {
  readonly draft: Draft
  /** One proposal's failure is its own. */
  readonly outcomes: Outcomes
}

export const draftBatch = Effect.fnUntraced(function* (
  reader: Reader,
  desk: Desk,
  proposals: ReadonlyArray<Proposal>,
  known: KnownDrafts | undefined
): Effect.fn.Return<DraftedBatch, DraftError> {
  const { store, manifest } = desk
  const outlook = yield* reader.outlook
  yield* requireSoundMarks(desk, outlook.marks)

  const draft = new Draft(reader, desk, outlook, known?.roots === outlook.marks.phaseRoots ? known?.nodes : undefined)
  draft.versions.set(changelogName, outlook.version)
  draft.versions.set(manifestName, yield* requireSoundEnd(store, manifest.log, outlook.length))
  const paths = new Set(proposals.flatMap(({ files }) => [...files].flatMap(([path, edit]) => (edit ? [path] : []))))
  // Side by side. One that cannot be opened fails again below, for the proposals that need it.
  if (paths.size > 1) yield* inWorkers([...paths], revlogsAtOnce, (path) => Effect.ignore(filelogOf(draft, path)))

  const outcomes = yield* Effect.forEach(proposals, (proposal) =>
    Effect.map(resultOf(draftChangeset(draft, proposal)), (outcome) => [proposal, outcome] as const)
  )
  return { draft, outcomes: new Map(outcomes) }
})
