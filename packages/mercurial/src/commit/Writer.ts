/** Stores changesets: catch up, work out an intent, win the key for it, and carry it out. docs/commits.md has the reasons. */
import { genWith, resultOf } from "#effect"
import * as Result from "#effect/Result"
import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { LoggedChangeset } from "../api.js"
import type { Reader } from "../history/Reader.js"
import type { Job } from "../intent/carryOut.js"
import { type Desk, revlogsAtOnce } from "../intent/Desk.js"
import { enact } from "../intent/enact.js"
import { readIntent, type Stored, writeIntent } from "../intent/Intent.js"
import { fncacheIn, phaseRootsKey } from "../intent/lists.js"
import { settle } from "../intent/settle.js"
import { flawsOf } from "../marks/Marks.js"
import { CorruptRepository, type EditConflict, type WriteRepositoryError } from "../RepositoryError.js"
import { fncacheKey, hasFncache, requireWellFormed } from "../store/fncache.js"
import { isUnfinishedCopy } from "../store/inventory.js"
import { backOff, inWorkers, retryLost } from "../store/looping.js"
import { manifestName } from "../store/names.js"
import { Draft } from "./Draft.js"
import { draftChangeset } from "./draftChangeset.js"
import { filelogOf } from "./fileRevisions.js"
import type { Proposal } from "./Proposal.js"
import { refuseWrite, requireSoundEnd } from "./writable.js"

export type Outcome = Result.Result<LoggedChangeset, WriteRepositoryError | EditConflict>

/** The proposals that share an intent. */
export interface Batch {
  /** Those that are still wanted. */
  readonly proposals: () => ReadonlyArray<Proposal>
  /** Runs `write` so that none of these can be withdrawn until it ends. Gives `undefined` if one has been. */
  readonly holding: <A, E>(
    proposals: ReadonlyArray<Proposal>,
    write: Effect.Effect<A, E>
  ) => Effect.Effect<A | undefined, E>
}

type Outcomes = ReadonlyMap<Proposal, Outcome>

/** Those that were right at the moment of a view stay right, whatever others have done since. */
const isVerdict = (outcome: Outcome): boolean =>
  Result.isSuccess(outcome) || ["EditConflict", "InvalidChange"].includes(Result.failureOf(outcome)._tag)

/** One batch at a time. */
export class Writer {
  /** The key of the intent as it was last seen. */
  private stored: Stored | undefined
  /** The changelog's version after our last commit, while nothing says that another writer has come since. */
  private leadsAt: string | undefined
  /** Our last changesets, which are drafts for as long as the phase roots are these. */
  private drafts: { readonly roots: Uint8Array | undefined; readonly nodes: ReadonlySet<Node> } | undefined

  constructor(
    private readonly reader: Reader,
    private readonly desk: Desk
  ) {}

  commit(batch: Batch): Effect.Effect<Outcomes, WriteRepositoryError> {
    return genWith(this, function* () {
      const { lock, folder } = this.desk.store
      if (lock) yield* lock(`${folder}lock`)
      for (let losses = 0; ; yield* backOff(++losses)) {
        const outcomes = yield* this.attempt(batch, losses)
        if (outcomes) return outcomes
      }
    }).pipe(Effect.scoped)
  }

  /** Gives `undefined` if nothing of it is stored, and it must be tried again. */
  private attempt(batch: Batch, losses: number): Effect.Effect<Outcomes | undefined, WriteRepositoryError> {
    return genWith(this, function* () {
      const { store, changelog } = this.desk
      // Winning the key will prove that no writer of ours has come between. Mercurial does not use the key.
      const isTrusted = !store.lock && this.leadsAt === (yield* changelog.log.info()).version
      this.leadsAt = undefined
      const stored = isTrusted ? this.stored! : yield* this.catchUp(losses > 0)
      const drafted = yield* resultOf(this.draft(batch.proposals()))

      if (Result.isSuccess(drafted) && Result.successOf(drafted).draft.changesets.size > 0) {
        const { draft, outcomes } = Result.successOf(drafted)
        // A copy that finds no intent takes it that nobody is committing, so whoever makes one looks for a copy again.
        if (!stored.intent && !store.lock) return yield* Effect.as(retryLost(this.found()), undefined)
        const hasLanded = yield* batch.holding([...outcomes.keys()], this.store(stored, draft))
        return hasLanded ? outcomes : undefined
      }
      if (isTrusted) return undefined
      // Anything else may be what another writer's half-stored commit looks like.
      const areVerdicts = Result.isSuccess(drafted) && [...Result.successOf(drafted).outcomes.values()].every(isVerdict)
      if (!areVerdicts && (yield* readIntent(store, stored)) !== stored) return undefined
      return Result.isSuccess(drafted) ? Result.successOf(drafted).outcomes : yield* Result.failureOf(drafted)
    })
  }

  private found(): Effect.Effect<unknown, WriteRepositoryError> {
    const { store } = this.desk
    return Effect.flatMap(readIntent(store), (stored) => (stored.intent ? Effect.void : writeIntent(store, stored)))
  }

  private catchUp(hasLost: boolean): Effect.Effect<Stored, WriteRepositoryError> {
    return genWith(this, function* () {
      const { store, manifest, filelogs, files } = this.desk
      let isCopying = false
      const refresh = Effect.all(
        [
          this.reader.refresh,
          manifest.log.refresh(),
          hasFncache(store) ? files.open(store.bytes, fncacheKey(store)) : Effect.void,
          Effect.map(isUnfinishedCopy(store), (is) => (isCopying = is)),
          Effect.sync(() => filelogs.doubt())
        ],
        { concurrency: store.lock ? 1 : "unbounded", discard: true }
      )
      this.stored = yield* settle(this.desk, yield* readIntent(store, this.stored), refresh, hasLost)
      if (isCopying) return yield* refuseWrite(store, "A copy to it is running, or was interrupted. Let one finish.")
      return this.stored
    })
  }

  private draft(proposals: ReadonlyArray<Proposal>) {
    return genWith(this, function* () {
      const { reader, desk } = this
      const { store, files, manifest } = desk
      const outlook = yield* reader.outlook
      for (const [file, detail] of flawsOf({ ...outlook.marks, markers: undefined }))
        return yield* new CorruptRepository({ repository: store.repository, file: store.folder + file, detail })
      if (hasFncache(store))
        yield* requireWellFormed(store, fncacheIn(store, yield* files.recall(store.bytes, fncacheKey(store))))

      const drafts = this.drafts?.roots === outlook.marks.phaseRoots ? this.drafts?.nodes : undefined
      const draft = new Draft(reader, desk, outlook, drafts ?? new Set())
      draft.versions.set(manifestName, yield* requireSoundEnd(store, manifest.log, outlook.length))
      const paths = new Set(
        proposals.flatMap(({ files }) => [...files].flatMap(([path, edit]) => (edit ? [path] : [])))
      )
      // Side by side. One that cannot be opened fails again below, for the proposals that need it.
      if (paths.size > 1) yield* inWorkers([...paths], revlogsAtOnce, (path) => Effect.ignore(filelogOf(draft, path)))

      const outcomes = new Map<Proposal, Outcome>()
      for (const proposal of proposals) outcomes.set(proposal, yield* resultOf(draftChangeset(draft, proposal)))
      return { draft, outcomes }
    })
  }

  /** Says whether the draft is now history. If not, it never will be. */
  private store(old: Stored, draft: Draft): Effect.Effect<boolean, WriteRepositoryError> {
    return genWith(this, function* () {
      const { store, changelog, files } = this.desk
      // Under Mercurial's journal an intent is only ever undone, and `hg censor` could not reach its texts.
      const { intent, texts } = draft.toIntent(!store.lock)
      const job: Job = { intent, textOf: (it) => Effect.succeed(texts.get(it)!), versions: draft.versions }
      const enacted = yield* enact(this.desk, old, job, intent.hasTexts ? [...texts.values()] : [])
      if (typeof enacted === "string") return enacted === "Landed"

      this.stored = enacted
      const roots = files.lastSeen(store.bytes, phaseRootsKey(store))?.bytes
      const [{ version }, length] = [yield* changelog.log.info(), yield* changelog.log.length]
      if (length !== draft.nextRev) return true
      yield* this.reader.moveOn(roots)
      this.leadsAt = version
      this.drafts = { roots, nodes: new Set(draft.changesets.keys()) }
      return true
    })
  }
}
