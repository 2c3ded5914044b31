/** Checks the revisions of one revlog against their nodes, and stages those that the repository lacks. */
import * as Result from "#effect/Result"
import {
  type CommitError,
  deferredNodeOf,
  type Entry,
  LimitExceeded,
  type Node,
  nodeOf,
  nullNode,
  RevisionFlags,
  type Revlog
} from "@revlog/core"
import * as Effect from "effect/Effect"
import { headerOf } from "../adding/records.js"
import type { Stage } from "../adding/Stage.js"
import type { Reading } from "../history/Reader.js"
import { BadHistory, type ReadRepositoryError } from "../RepositoryError.js"
import { maxTextSizeOf, type Store } from "../store/Store.js"
import { areSame } from "../texts/binary.js"
import { deltaFromNothing } from "../texts/deltas.js"
import { copyIn, envelopeOf, isTombstone } from "../texts/FileText.js"
import { isNode } from "../texts/textCodec.js"
import type { RevisionDelta } from "../transferApi.js"
import type { Tally } from "./limits.js"
import type { Staged, Texts } from "./Texts.js"

export type Checking<A> = Effect.Effect<A, ReadRepositoryError | CommitError | BadHistory>

/** What is remembered of a revlog until all has arrived. */
export interface Ledger {
  /** `undefined` for one that is referred to, and has not come. */
  readonly nodes: Map<Node, Staged | undefined>
  readonly runs: Array<{ start: number; end: number }>
}

export const newLedger = (): Ledger => ({ nodes: new Map(), runs: [] })

/** The revisions that the repository has of a revlog. */
export interface Stored {
  /** `undefined` if there are none. */
  readonly log: Revlog.Revlog | undefined
  readonly entryOf: (node: Node) => Pick<Entry, "node" | "flags"> | undefined
  /** Told of each revision whose text the sender has shown to have. */
  readonly onProof?: (node: Node) => void
}

/** A revision whose text has been made and checked. */
export interface Arrival extends RevisionDelta {
  readonly baseText: Uint8Array
  readonly text: Uint8Array
  readonly isCensored: boolean
}

/** The place of a new revision's changeset in the stage, or what is wrong with the revision. */
export type Verdict = number | readonly [reason: BadHistory["reason"], flaw: string]

/** Past either, making a text again would take too long, so it is staged whole. No writer makes such a chain. */
const maxDepth = 2048
const maxWeight = (size: number): number => 16 * size + 2 ** 20

const ground = { depth: 0, weight: 0 }

const standInFlags = RevisionFlags.censored | RevisionFlags.external

/** Mercurial sees a copy only where the first parent is null, and one of its releases sent them swapped. */
const hasSwappedParents = ({ p1, p2, text }: Arrival): boolean => {
  const envelope = p1 !== nullNode && p2 === nullNode ? envelopeOf(text)?.envelope : undefined
  return envelope !== undefined && Result.getOrUndefined(copyIn(envelope)) !== undefined
}

/** What all revlogs of a delivery are checked with. */
export interface Bench {
  readonly store: Store
  readonly stage: Stage
  readonly texts: Texts
  readonly tally: Tally
}

type Flaw = BadHistory | LimitExceeded

/** In plain functions, since an effect for each revision would cost more than checking it does. */
export class Arrivals {
  /** The bytes of text that have been made. */
  work = 0
  /** Revisions that the repository has, and that have come as tombstones. */
  private readonly tombstones = new Set<Node>()
  /** That of the revision to be added, if its node is known. */
  private knownText: Uint8Array | undefined
  private unhashed: Array<readonly [RevisionDelta, found: () => Node]> = []

  constructor(
    private readonly bench: Bench,
    private readonly ledger: Ledger,
    private readonly stored: Stored,
    /** What messages call its revisions, such as `manifest`. */
    private readonly noun: string,
    private readonly isFile: boolean
  ) {
    bench.texts.turnTo((node) => stored.log!.read(node, { raw: true }))
  }

  /** What must be run before the revision is added, if anything must. */
  preparation({ node, base }: RevisionDelta): Reading<unknown> | undefined {
    const { texts } = this.bench
    const [found, known] = [base === nullNode ? undefined : this.find(base), this.find(node)]
    const loadBase = found && !texts.has(found) ? texts.load(found) : undefined
    this.knownText = undefined
    if (!known || this.isStandIn(known, node)) return loadBase
    // A copy, since loading the base may take its memory.
    const loadKnown = Effect.map(texts.load(known), (text) => (this.knownText = text.slice()))
    return Effect.flatMap(loadKnown, () => texts.load(found))
  }

  /** `inspect` sees a revision if it is new. Its hash may not be checked before `settle`. */
  add(revision: RevisionDelta, inspect: (arrival: Arrival) => Verdict): Flaw | undefined {
    const { texts, store, tally } = this.bench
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
    const max = maxTextSizeOf(store)
    if (text.length > max)
      return new LimitExceeded({ key: `${this.noun} ${node}`, limit: "maxTextSize", size: text.length, max })
    this.work += text.length
    // A few bytes could otherwise have a long text made and hashed again and again.
    if (this.ledger.nodes.get(node)) tally.add("bytes in revisions that come twice", text.length)
    const mayBeCensored = this.isFile && isTombstone(text) && !/^(0+|f+)$/.test(node)
    const canWait = !mayBeCensored && !this.knownText
    if (canWait) this.unhashed.push([revision, deferredNodeOf(text, p1, p2)])
    const isCensored = !canWait && nodeOf(text, p1, p2) !== node
    if (isCensored && !mayBeCensored) return this.mismatch(revision)

    if (this.knownText && !isCensored && !areSame(this.knownText, text))
      return this.refuse(revision, "Collision", "has the node of another text")
    this.stored.onProof?.(node)
    let known = this.find(node)
    if (known && isCensored) this.tombstones.add(node)
    if (!known) {
      const arrival = { node, p1, p2, base: revision.base, link: revision.link, delta, baseText, text, isCensored }
      const verdict = inspect(arrival)
      if (typeof verdict !== "number") return this.refuse(revision, ...verdict)
      known = this.stageNew(arrival, base, verdict)
    }
    texts.keep(known, Result.successOf(made))
    return undefined
  }

  /** For a text that nothing is expected to build on. */
  forget(node: Node): void {
    const found = this.find(node)
    if (found) this.bench.texts.release(found)
  }

  /** Checks the hashes that are left. A wrong one explains whatever else was found after it. */
  settle(): Flaw | undefined {
    const [wrong] = this.unhashed.find(([{ node }, found]) => found() !== node) ?? []
    this.unhashed = []
    return wrong && this.mismatch(wrong)
  }

  private refuse({ node }: RevisionDelta, reason: BadHistory["reason"], flaw: string): BadHistory {
    const detail = `${this.noun} ${node.slice(0, 12)} ${flaw}`
    return new BadHistory({ repository: this.bench.store.repository, reason, detail })
  }

  private mismatch(revision: RevisionDelta): BadHistory {
    return this.refuse(revision, "Hash", "does not match its text")
  }

  private find(node: Node): Staged | Node | undefined {
    return this.ledger.nodes.get(node) ?? this.stored.entryOf(node)?.node
  }

  /** Whether what is stored for `base` may be another text than the one that the sender built on. */
  private isStandIn(base: Staged | Node | undefined, node: Node): boolean {
    if (this.tombstones.has(node)) return true
    return typeof base === "string"
      ? (this.stored.entryOf(base)!.flags & standInFlags) !== 0
      : base?.isCensored === true
  }

  private stageNew(arrival: Arrival, given: Staged | Node | undefined, link: number): Staged {
    const [{ stage }, { ledger }] = [this.bench, this]
    const { node, text, isCensored } = arrival
    const below = typeof given === "object" ? given : ground
    const isTooDeep = below.depth >= maxDepth || below.weight > maxWeight(text.length)
    const base = isTooDeep || this.isStandIn(given, arrival.base) ? undefined : given
    const delta = base === given ? arrival.delta : deltaFromNothing(text)
    const isSwapped = this.isFile && hasSwappedParents(arrival)
    const [p1, p2] = isSwapped ? [nullNode, arrival.p1] : [arrival.p1, arrival.p2]

    const start = stage.size
    stage.append(headerOf({ node, p1, p2, base: base ? arrival.base : nullNode, link, isCensored, delta }))
    stage.append(delta)
    const { depth, weight } = base ? below : ground
    const end = stage.size
    const staged = { start: end - delta.length, end, base, depth: depth + 1, weight: weight + delta.length, isCensored }
    ledger.nodes.set(node, staged)
    const run = ledger.runs.at(-1)
    if (run?.end === start) run.end = end
    else ledger.runs.push({ start, end })
    return staged
  }
}
