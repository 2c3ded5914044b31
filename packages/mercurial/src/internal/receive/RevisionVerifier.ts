/** Checks the revisions of one revlog against their nodes, and spools those that the repository lacks. */
import { genWith } from "#effect"
import * as Result from "#effect/Result"
import { type Entry, LimitExceeded, type Node, nodeOf, nullNode, type Revlog, StaleSnapshot } from "@revlog/core"
import { deferredNodeOf, type LoadedRevlog, oneHunk } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { BadHistory } from "../../RepositoryError.js"
import { areSame } from "../format/ByteString.js"
import { changelogName } from "../format/names.js"
import type { TextPool } from "../format/TextPool.js"
import { maxTextSizeOf } from "../layout/RepositoryLayout.js"
import type { RevisionDelta } from "../transferApi.js"
import { runPlain } from "../write/plainWork.js"
import type { SpooledRevlogs } from "../write/SpooledRevlogs.js"
import type { Checking, IncomingRevlog, LinkOrProblem, VerifiedText } from "./IncomingRevlog.js"
import type { LimitCounter } from "./LimitCounter.js"

/** A revision whose text has been made and checked. */
export interface VerifiedRevision extends RevisionDelta, VerifiedText {
  readonly baseText: Uint8Array
}

/** After this many deltas the verifier may yield to the event loop. */
const deltasAtOnce = 64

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
    private readonly incoming: IncomingRevlog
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
    const [{ incoming }, { node, p1, p2, base, delta }] = [this, revision]
    const error = incoming.errorOfHeader(revision)
    if (error) return error

    const baseText = texts.get(base === nullNode ? undefined : base)
    const made = texts.apply(baseText, [delta])
    if (Result.isFailure(made)) return incoming.malformed(revision, Result.failureOf(made).detail)
    const { text } = Result.successOf(made)
    const max = maxTextSizeOf(spooled.layout)
    if (text.length > max)
      return new LimitExceeded({ key: `${incoming.noun} ${node}`, limit: "maxTextSize", size: text.length, max })
    this.work += text.length
    // A few bytes could otherwise have a long text made and hashed again and again.
    if (incoming.table.has(node)) limits.add("bytes in revisions that come twice", text.length)
    const mayBeCensored = incoming.mayBeCensored(node, text)
    const canWait = !mayBeCensored && !this.knownText
    if (canWait) this.unhashed.push([revision, deferredNodeOf(text, p1, p2)])
    const isCensored = !canWait && nodeOf(text, p1, p2) !== node
    if (isCensored && !mayBeCensored) return incoming.mismatch(revision)

    if (this.knownText && !isCensored && !areSame(this.knownText, text)) return incoming.collision(revision)
    incoming.stored.onProof?.(node)
    const known = this.find(node)
    if (known && isCensored) this.tombstones.add(node)
    if (!known) {
      const verified = { node, p1, p2, base, link: revision.link, delta, baseText, text, isCensored }
      const outcome = inspect(verified)
      if (typeof outcome !== "number") return incoming.refuse(revision, ...outcome)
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
    const [{ pending, incoming }, problem] = [this, this.checkHashes()]
    this.pending = []
    if (problem || pending.length === 0) return problem ? Effect.fail(problem) : Effect.void
    const add = genWith(this, function* () {
      const [{ spooled }, { name }] = [this.context, incoming]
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
    return incoming.refusing(pending[0]!, add)
  }

  /** Checks the hashes that are left. A wrong one explains whatever else was found after it. */
  checkHashes(): Problem | undefined {
    const [wrong] = this.unhashed.find(([{ node }, found]) => found() !== node) ?? []
    this.unhashed = []
    return wrong && this.incoming.mismatch(wrong)
  }

  private find(node: Node): Node | undefined {
    return this.incoming.has(node) ? node : undefined
  }

  private load(node: Node | undefined): Checking<Uint8Array> {
    return genWith(this, function* () {
      const { texts, spooled } = this.context
      if (node === undefined || texts.has(node)) return texts.get(node)
      if (this.incoming.table.has(node)) yield* this.flush()
      const [revlog] = (yield* spooled.load([this.incoming.name])) as [LoadedRevlog]
      const entry = revlog.find(node)
      if (!entry) return yield* new StaleSnapshot({ key: revlog.key })
      return texts.keep(node, {
        text: yield* this.incoming.refusing(
          entry,
          runPlain(() => revlog.read(entry.rev, true))
        ),
        memory: undefined
      })
    })
  }

  /** Whether what is stored for a node may be another text than the one that the sender built on. */
  private mayDiffer(node: Node): boolean {
    return this.tombstones.has(node) || this.incoming.isStandIn(node)
  }

  private addNew(verified: VerifiedRevision, place: number): void {
    const { node, text, isCensored } = verified
    const [base, delta] = this.mayDiffer(verified.base)
      ? [nullNode, oneHunk(0, 0, text)]
      : [verified.base, verified.delta]
    const [p1, p2] = this.incoming.parentsOf(verified)
    this.pending.push({ node, p1, p2, base, delta, isCensored, link: this.context.firstRev + place })
    this.incoming.table.set(node, isCensored ? "tombstone" : "text")
  }
}
