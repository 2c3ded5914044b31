/** Checks the revisions of one revlog against their nodes, and spools those that the repository lacks. */
import { genWith } from "#effect"
import * as Result from "#effect/Result"
import {
  type CommitError,
  type Entry,
  LimitExceeded,
  type Node,
  nodeOf,
  nullNode,
  RevisionFlags,
  type Revlog,
  StaleSnapshot
} from "@revlog/core"
import { deferredNodeOf, type LoadedRevlog, oneHunk } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { BadHistory, type ReadRepositoryError } from "../../RepositoryError.js"
import { areSame } from "../format/ByteString.js"
import { copyIn, headerOf, isTombstone } from "../format/fileText.js"
import { changelogName, type RevlogName } from "../format/names.js"
import { isNode } from "../format/Parsed.js"
import type { TextPool } from "../format/TextPool.js"
import { maxTextSizeOf } from "../layout/RepositoryLayout.js"
import type { RevisionDelta } from "../transferApi.js"
import { type PlainError, runPlain } from "../write/plainWork.js"
import type { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import type { LimitCounter } from "./LimitCounter.js"

export type Checking<A> = Effect.Effect<A, ReadRepositoryError | CommitError | BadHistory>

/** The new revisions of a revlog that have come so far. */
export type NodeTable = Map<Node, "text" | "tombstone">

/** The revisions that the repository has of a revlog. */
export interface KnownRevisions {
  readonly isEmpty: boolean
  readonly entryOf: (node: Node) => Pick<Entry, "node" | "flags"> | undefined
  /** Called for each known revision whose text the sender has proved to have. */
  readonly onProof?: (node: Node) => void
}

/** A revision whose text has been made and checked. */
export interface VerifiedRevision extends RevisionDelta {
  readonly baseText: Uint8Array
  readonly text: Uint8Array
  readonly isCensored: boolean
}

/** The place of a new revision's changeset among the new ones, or what is wrong with the revision. */
export type LinkOrProblem = number | readonly [reason: BadHistory["reason"], problem: string]

/** After this many deltas the verifier may yield to the event loop. */
const deltasAtOnce = 64

const standInFlags = RevisionFlags.censored | RevisionFlags.external

/** Mercurial sees a copy only where the first parent is null, and one of its releases sent them swapped. */
const hasSwappedParents = ({ p1, p2, text }: VerifiedRevision): boolean => {
  const header = p1 !== nullNode && p2 === nullNode ? headerOf(text)?.header : undefined
  return header !== undefined && Result.getOrUndefined(copyIn(header)) !== undefined
}

/** What all revlogs of a changegroup are checked with. */
export interface ValidationContext {
  readonly spooled: SpooledRevlogs
  /** The number that the first new changeset gets, unless another writer comes first. */
  readonly firstRev: number
  readonly texts: TextPool<Node>
  readonly limits: LimitCounter
}

type Problem = BadHistory | LimitExceeded

/**
 * Verifies the revisions of one revlog. It uses plain functions, since an effect for each revision would cost more than
 * the check.
 */
export class RevisionVerifier {
  /** The bytes of text that have been made. */
  work = 0
  /** Revisions that the repository has, and that have come as tombstones. */
  private readonly tombstones = new Set<Node>()
  /** The stored text of the next revision, if its node is known. */
  private knownText: Uint8Array | undefined
  /** Those that have been checked, and are not in the spool yet. */
  private pending: Array<Revlog.NewDelta & { readonly link: number }> = []
  private unhashed: Array<readonly [RevisionDelta, found: () => Node]> = []

  constructor(
    private readonly context: ValidationContext,
    private readonly name: RevlogName,
    private readonly table: NodeTable,
    private readonly stored: KnownRevisions,
    /** What messages call its revisions, such as `manifest`. */
    private readonly noun: string,
    private readonly isFile: boolean
  ) {
    context.texts.clear()
  }

  /** Gives the effect that must run before the revision can be added, if any. */
  preparation({ node, base }: RevisionDelta): Checking<unknown> | undefined {
    const { texts } = this.context
    const [found, known] = [base === nullNode ? undefined : this.find(base), this.find(node)]
    const loadBase = found && !texts.has(found) ? this.load(found) : undefined
    this.knownText = undefined
    if (!known || this.mayDiffer(node)) return loadBase
    // Loads a copy of the known text, since loading the base may reuse its memory.
    const loadKnown = Effect.map(this.load(known), (text) => (this.knownText = text.slice()))
    return Effect.flatMap(loadKnown, () => this.load(found))
  }

  /** Adds a revision. `inspect` sees it if it is new. Its hash may not be checked before `checkHashes`. */
  add(revision: RevisionDelta, inspect: (verified: VerifiedRevision) => LinkOrProblem): Problem | undefined {
    const { texts, spooled, limits } = this.context
    const { node, p1, p2, delta } = revision
    if (!isNode(node)) return this.refuse(revision, "Hash", "has a node that is not 40 hex digits")
    const stranger = p1 !== nullNode && !this.find(p1) ? p1 : p2 !== nullNode && !this.find(p2) ? p2 : undefined
    if (stranger !== undefined)
      return this.refuse(revision, "Parent", `has the unknown parent ${stranger.slice(0, 12)}`)
    const base = revision.base === nullNode ? undefined : this.find(revision.base)
    if (!base && revision.base !== nullNode)
      return this.refuse(revision, "Delta", `has the unknown delta base ${revision.base.slice(0, 12)}`)

    const baseText = texts.get(base)
    const made = texts.apply(baseText, [delta])
    if (Result.isFailure(made))
      return this.refuse(revision, "Delta", `cannot be made: ${Result.failureOf(made).detail}`)
    const { text } = Result.successOf(made)
    const max = maxTextSizeOf(spooled.layout)
    if (text.length > max)
      return new LimitExceeded({ key: `${this.noun} ${node}`, limit: "maxTextSize", size: text.length, max })
    this.work += text.length
    // A few bytes could otherwise have a long text made and hashed again and again.
    if (this.table.get(node)) limits.add("bytes in revisions that come twice", text.length)
    const mayBeCensored = this.isFile && isTombstone(text) && !/^(0+|f+)$/.test(node)
    const canWait = !mayBeCensored && !this.knownText
    if (canWait) this.unhashed.push([revision, deferredNodeOf(text, p1, p2)])
    const isCensored = !canWait && nodeOf(text, p1, p2) !== node
    if (isCensored && !mayBeCensored) return this.mismatch(revision)

    if (this.knownText && !isCensored && !areSame(this.knownText, text))
      return this.refuse(revision, "Collision", "has the node of another text")
    this.stored.onProof?.(node)
    const known = this.find(node)
    if (known && isCensored) this.tombstones.add(node)
    if (!known) {
      const verified = { node, p1, p2, base: revision.base, link: revision.link, delta, baseText, text, isCensored }
      const outcome = inspect(verified)
      if (typeof outcome !== "number") return this.refuse(revision, ...outcome)
      this.addNew(verified, outcome)
    }
    texts.keep(node, Result.successOf(made))
    return undefined
  }

  /** Drops a text that no later delta is expected to need. */
  forget(node: Node): void {
    const found = this.find(node)
    if (found) this.context.texts.release(found)
  }

  /** Puts the revisions that have been added into the spool, once their hashes are found right. */
  flush(): Checking<void> {
    const [{ pending, name }, problem] = [this, this.checkHashes()]
    this.pending = []
    if (problem || pending.length === 0) return problem ? Effect.fail(problem) : Effect.void
    const add = genWith(this, function* () {
      const { spooled } = this.context
      const [revlog] = (yield* spooled.load([name])) as [LoadedRevlog]
      const added: Array<Pick<Entry, "node" | "rev" | "offset" | "link">> = []
      while (added.length < pending.length)
        yield* runPlain(() => {
          for (const start = added.length; added.length < Math.min(start + deltasAtOnce, pending.length);) {
            const given = pending[added.length]!
            // A changeset links to itself, whatever number it gets.
            const { rev, offset } = revlog.addDelta(name === changelogName ? { ...given, link: undefined } : given)
            added.push({ node: given.node, rev, offset, link: given.link })
          }
        })
      yield* spooled.commit(name, revlog, added)
    })
    return this.refusing(pending[0]!, add)
  }

  /** Checks the hashes that are left. A wrong one explains whatever else was found after it. */
  checkHashes(): Problem | undefined {
    const [wrong] = this.unhashed.find(([{ node }, found]) => found() !== node) ?? []
    this.unhashed = []
    return wrong && this.mismatch(wrong)
  }

  private refuse({ node }: { readonly node: string }, reason: BadHistory["reason"], problem: string): BadHistory {
    const detail = `${this.noun} ${node.slice(0, 12)} ${problem}`
    return new BadHistory({ repository: this.context.spooled.layout.repository, reason, detail })
  }

  /** Maps the spool's errors, so that they describe only what was received. */
  private refusing<A>(revision: { readonly node: string }, work: Effect.Effect<A, PlainError>): Checking<A> {
    return Effect.catchTags(work, {
      NodeCollision: ({ node }) => Effect.fail(this.refuse({ node }, "Collision", "has the node of another text")),
      CannotStore: ({ detail }) => Effect.fail(this.refuse(revision, "Limit", `cannot be stored: ${detail}`))
    })
  }

  private mismatch(revision: RevisionDelta): BadHistory {
    return this.refuse(revision, "Hash", "does not match its text")
  }

  private find(node: Node): Node | undefined {
    return this.table.get(node) || this.stored.entryOf(node) ? node : undefined
  }

  private load(node: Node | undefined): Checking<Uint8Array> {
    return genWith(this, function* () {
      const { texts, spooled } = this.context
      if (node === undefined || texts.has(node)) return texts.get(node)
      if (this.table.get(node)) yield* this.flush()
      const [revlog] = (yield* spooled.load([this.name])) as [LoadedRevlog]
      const entry = revlog.find(node)
      if (!entry) return yield* new StaleSnapshot({ key: revlog.key })
      return texts.keep(node, {
        text: yield* this.refusing(
          entry,
          runPlain(() => revlog.read(entry.rev, true))
        ),
        memory: undefined
      })
    })
  }

  /** Whether what is stored for a node may be another text than the one that the sender built on. */
  private mayDiffer(node: Node): boolean {
    const added = this.table.get(node)
    if (added || this.tombstones.has(node)) return added !== "text" || this.tombstones.has(node)
    return ((this.stored.entryOf(node)?.flags ?? 0) & standInFlags) !== 0
  }

  private addNew(verified: VerifiedRevision, place: number): void {
    const { node, text, isCensored } = verified
    const [base, delta] = this.mayDiffer(verified.base)
      ? [nullNode, oneHunk(0, 0, text)]
      : [verified.base, verified.delta]
    const isSwapped = this.isFile && hasSwappedParents(verified)
    const [p1, p2] = isSwapped ? [nullNode, verified.p1] : [verified.p1, verified.p2]
    this.pending.push({ node, p1, p2, base, delta, isCensored, link: this.context.firstRev + place })
    this.table.set(node, isCensored ? "tombstone" : "text")
  }
}
