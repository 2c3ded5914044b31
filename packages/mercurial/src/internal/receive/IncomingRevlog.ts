import { catchAll } from "#effect"
import * as Result from "#effect/Result"
import {
  CannotStore,
  type CommitError,
  type Entry,
  type Node,
  NodeCollision,
  nullNode,
  RevisionFlags
} from "@revlog/core"
import { HUNK_HEADER_SIZE } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { BadHistory, type ReadRepositoryError } from "../../RepositoryError.js"
import { copyIn, headerOf, isTombstone } from "../format/fileText.js"
import { isFilelog, type RevlogName } from "../format/names.js"
import { isNode } from "../format/Parsed.js"
import type { RevisionDelta } from "../transferApi.js"

export type Checking<A, E = never> = Effect.Effect<A, E | ReadRepositoryError | CommitError | BadHistory>

/** The new revisions of a revlog that have come so far. */
export type NodeTable = Map<Node, "text" | "tombstone">

/** The revisions that the repository has of a revlog. */
export interface KnownRevisions {
  readonly isEmpty: boolean
  readonly entryOf: (node: Node) => Pick<Entry, "node" | "flags"> | undefined
  /** Called for each known revision whose text the sender has proved to have. */
  readonly onProof?: (node: Node) => void
}

export type RevisionHeader = Omit<RevisionDelta, "delta">

/** A file revision that has been checked. Of a long one, `text` is only the start. */
export interface VerifiedText extends RevisionHeader {
  readonly text: Uint8Array
  readonly isCensored: boolean
}

/** The place of a new revision's changeset among the new ones, or what is wrong with the revision. */
export type LinkOrProblem = number | readonly [reason: BadHistory["reason"], problem: string]

type Named = { readonly node: string }

export const standInFlags = RevisionFlags.censored | RevisionFlags.external

/** Which revisions of one revlog are known, and the rules for a new one that do not depend on how its text is made. */
export class IncomingRevlog {
  readonly isFile: boolean

  constructor(
    private readonly repository: string,
    readonly name: RevlogName,
    readonly table: NodeTable,
    readonly stored: KnownRevisions,
    /** What messages call its revisions, such as `manifest`. */
    readonly noun: string
  ) {
    this.isFile = isFilelog(name)
  }

  has(node: Node): boolean {
    return this.table.has(node) || this.stored.entryOf(node) !== undefined
  }

  /** Whether a tombstone or a pointer is stored for a known revision. */
  isStandIn(node: Node): boolean {
    const added = this.table.get(node)
    return added ? added === "tombstone" : ((this.stored.entryOf(node)?.flags ?? 0) & standInFlags) !== 0
  }

  /** Whether a known revision has a stand-in on either side. A tombstone comes as one hunk that replaces all of its base. */
  differsFromStored({ node, delta }: RevisionDelta): boolean {
    return this.isStandIn(node) || (this.mayBeCensored(node, delta.subarray(HUNK_HEADER_SIZE)) && this.has(node))
  }

  errorOfHeader(revision: RevisionHeader): BadHistory | undefined {
    const { node, p1, p2, base } = revision
    if (!isNode(node)) return this.refuse(revision, "Hash", "has a node that is not 40 hex digits")
    const stranger = this.lacks(p1) ? p1 : this.lacks(p2) ? p2 : undefined
    if (stranger !== undefined)
      return this.refuse(revision, "Parent", `has the unknown parent ${stranger.slice(0, 12)}`)
    return this.lacks(base)
      ? this.refuse(revision, "Delta", `has the unknown delta base ${base.slice(0, 12)}`)
      : undefined
  }

  /** Whether a text that does not match its node is taken for a tombstone. */
  mayBeCensored(node: Node, text: Uint8Array): boolean {
    return this.isFile && isTombstone(text) && !/^(0+|f+)$/.test(node)
  }

  /** The parents to store. Mercurial sees a copy only where the first is null, and one of its releases sent them swapped. */
  parentsOf({ p1, p2, text }: VerifiedText): readonly [Node, Node] {
    const header = this.isFile && p1 !== nullNode && p2 === nullNode ? headerOf(text)?.header : undefined
    return header !== undefined && Result.getOrUndefined(copyIn(header)) !== undefined ? [nullNode, p1] : [p1, p2]
  }

  refuse({ node }: Named, reason: BadHistory["reason"], problem: string): BadHistory {
    return new BadHistory({
      repository: this.repository,
      reason,
      detail: `${this.noun} ${node.slice(0, 12)} ${problem}`
    })
  }

  malformed(revision: Named, detail: string): BadHistory {
    return this.refuse(revision, "Delta", `cannot be made: ${detail}`)
  }

  mismatch(revision: Named): BadHistory {
    return this.refuse(revision, "Hash", "does not match its text")
  }

  collision(revision: Named): BadHistory {
    return this.refuse(revision, "Collision", "has the node of another text")
  }

  /** Maps the spool's errors, so that they describe only what was received. */
  refusing<A, E>(
    revision: Named,
    work: Effect.Effect<A, E | CannotStore | NodeCollision>
  ): Effect.Effect<A, E | BadHistory> {
    return catchAll(work, (error): Effect.Effect<never, E | BadHistory> => {
      if (error instanceof NodeCollision) return this.collision(error)
      return error instanceof CannotStore
        ? this.refuse(revision, "Limit", `cannot be stored: ${error.detail}`)
        : Effect.fail(error)
    })
  }

  private lacks(node: Node): boolean {
    return node !== nullNode && !this.has(node)
  }
}
