import type { DurationInput } from "#effect"
import type * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { HeldLock } from "../ByteStore.js"
import type { Entry } from "../Entry.js"
import type { ByteRange } from "../kernel/bytes/ByteRange.js"
import type { FormatName } from "../kernel/format/formats.js"
import type { RevisionId } from "../kernel/read/lookup.js"
import type { RevisionRange } from "../kernel/read/Scan.js"
import type { RevisionStats } from "../kernel/read/stats.js"
import type { OpenOptions } from "../kernel/view/OpenOptions.js"
import type { Node } from "../Node.js"
import type { CorruptRevlog, Diverged, LookupError, OpenError, ReadError, WriteError } from "../RevlogError.js"

export type { OpenOptions, RevisionId, RevisionRange, RevisionStats }

/** Options of `add`. */
export interface AddOptions {
  /** Default: the tip, as it is when the revision is stored. -1 is no parent. */
  readonly p1?: RevisionId | undefined
  /** Default -1. */
  readonly p2?: RevisionId | undefined
  /** Default: the revision's own number. */
  readonly link?: number | undefined
  /** Bytes kept beside the text and not hashed, in the formats that hold them. */
  readonly sidedata?: Uint8Array | undefined
  /** Sets the has-copies flag. */
  readonly hasCopies?: boolean | undefined
  /** Stores an ellipsis revision under this node, which is not checked against the text. */
  readonly ellipsis?: Node | undefined
  /** Stores this pointer in place of the text, which is only hashed. Keeping the text is up to the caller. */
  readonly pointer?: Uint8Array | undefined
}

/** A revision for `addDeltas`. */
export interface NewDelta {
  readonly node: Node
  readonly delta: Uint8Array
  /** The revision that the delta is against; -1 is the empty text. */
  readonly base: RevisionId
  readonly p1: RevisionId
  readonly p2: RevisionId
  /** Default: the revision's own number. */
  readonly link?: number | undefined
  /** Whether the delta makes a tombstone, in place of the text that has this node. */
  readonly isCensored?: boolean | undefined
}

/** A revision as it is stored, expanded. */
export interface StoredDelta {
  readonly entry: Entry
  /** The revision that `delta` is against; -1, the empty text, for one that is stored whole. */
  readonly base: number
  readonly delta: Uint8Array
}

/** Options of `read`. */
export interface ReadOptions {
  /** Gives what is stored for a flagged revision, such as its tombstone or pointer. Other texts are checked as ever. */
  readonly raw?: boolean | undefined
}

/** Options of `watch`. */
export interface WatchOptions {
  /** How often to ask the store. Default 1 second. */
  readonly every?: DurationInput | undefined
  /** The first revision number to give: one more than the last that was handled. Default: the next that is added. */
  readonly start?: number | undefined
}

/** A revision with its text. */
export interface Revision {
  readonly entry: Entry
  readonly text: Uint8Array
}

/** How a revlog is stored. */
export interface Info {
  readonly format: FormatName
  readonly inline: boolean
  readonly generalDelta: boolean
  /** Mercurial 7's header flag under which a revision flag marks the texts that have a metadata header. */
  readonly filelogMeta: boolean
  /** Mercurial 7's header flag under which a revision flag marks snapshots. */
  readonly deltaInfo: boolean
  /** The bits in each size of the docket, in the formats that have one. */
  readonly docketSizes: 32 | 64 | undefined
  /** The store's version of the key in this handle's snapshot. */
  readonly version: string
  /** The files that exist, the key first, with the bytes of each that belong to whole revisions. */
  readonly files: ReadonlyArray<{ readonly file: string; readonly size: number }>
  /** Set if the files do not end together. The revisions before the damage are readable; writes are refused. */
  readonly damage: CorruptRevlog | undefined
}

/** Called as long work advances. */
export type OnProgress = (done: number, total: number) => void

/** Options of `verify`. */
export interface VerifyOptions {
  /** Reports progress in revisions. */
  readonly onProgress?: OnProgress | undefined
  /** The first revision to check. Default 0. Earlier ones are read only as far as later texts build on them. */
  readonly start?: number | undefined
  /**
   * Sees the stored text of each revision that could be rebuilt, in order, for checks of the caller's own. The hash
   * may not be checked yet, and `text` is valid only during the call. `written` holds the parts of it that the
   * revision's own chunk supplies, one for each hunk; the rest comes from revision `entry.base`.
   */
  readonly inspect?: ((entry: Entry, text: Uint8Array, written: ReadonlyArray<ByteRange>) => void) | undefined
  /** With `false`, it checks the handle's index and does not read that again. */
  readonly refresh?: boolean | undefined
}

/** One thing that is wrong with a revlog. */
export interface Problem {
  readonly file: string
  /** Absent if the problem belongs to no one revision. */
  readonly rev: number | undefined
  readonly reason: CorruptRevlog["reason"] | "UnknownFlags" | "LimitExceeded" | "ExternalTextUnavailable"
  readonly detail: string
  /** The later revisions that cannot be read because their deltas build on this one. */
  readonly affected: ReadonlyArray<number>
}

/** What `verify` found. The revlog is intact if there are no `problems`. */
export interface Verification {
  readonly revisions: number
  readonly problems: ReadonlyArray<Problem>
  /** Properly censored revisions, which are no damage. */
  readonly censored: ReadonlyArray<number>
  /** Revisions whose hash cannot be checked: ellipses, and external texts when there is no resolver. */
  readonly unchecked: ReadonlyArray<number>
  /** A lock that keeps writers waiting. It is not damage, since its holder may be alive. */
  readonly lock?: HeldLock
}

/** Where a revlog's bytes go. */
export interface Stats {
  /** The lengths of all texts, added up. */
  readonly textBytes: number
  /** The sizes of all files, added up. */
  readonly storedBytes: number
  readonly revisions: ReadonlyArray<RevisionStats>
}

/** Options of `copy`. */
export interface CopyOptions {
  /**
   * Computes deltas and chunks afresh, with the target's options. A new target that was given no `format` takes the
   * source's. Without this the target's files become the source's, byte for byte.
   */
  readonly rewrite?: boolean | undefined
  /**
   * Overwrites history that only the target has, where the copy would otherwise fail with `Diverged`, and whatever is
   * damaged there. To find that, it reads all that both have.
   */
  readonly force?: boolean | undefined
  /** Default `true`: the revisions to move are checked first, and damage fails the copy. A rewrite always checks. */
  readonly verify?: boolean | undefined
  /** Copies as if the source ended after this many revisions, and so overlooks a damaged tail. */
  readonly length?: number | undefined
  /** `false` copies the source as its handle sees it, and fails with `StaleSnapshot` if that has been cut. */
  readonly refresh?: boolean | undefined
  /** Reports progress in revisions when rewriting, and in bytes otherwise. */
  readonly onProgress?: OnProgress | undefined
}

/** What `copy` did to its target. */
export interface Copied {
  readonly added: number
  readonly removed: number
  /** The bytes committed. */
  readonly bytes: number
}

/** Options of `repair`. */
export interface RepairOptions {
  /**
   * Breaks a lock whose holder the store cannot prove to be dead. If that writer is alive, this can lose its commit.
   */
  readonly breakLock?: boolean | undefined
}

/** What `repair` did. */
export interface Repaired {
  /** The revisions that remain. */
  readonly length: number
  /** For each file cut: its bytes from `offset` on are now the key `backup` of the same store. */
  readonly saved: ReadonlyArray<{
    readonly file: string
    readonly offset: number
    readonly size: number
    readonly backup: string
  }>
  /** A lock that still keeps writers waiting. */
  readonly lock?: HeldLock
  /** The lock that `breakLock` broke. */
  readonly brokenLock?: HeldLock
}

/** The reads that a revlog and a transaction have in common. */
export interface Revisions {
  /** The number of revisions. */
  readonly length: Effect.Effect<number>
  /** A revision's index entry. */
  readonly entry: (id: RevisionId) => Effect.Effect<Entry, LookupError>
  /** A revision's text, with its hash checked. It is the caller's to keep and change. */
  readonly read: (id: RevisionId, options?: ReadOptions) => Effect.Effect<Uint8Array, ReadError>
}

/** A transaction in progress. It sees its own revisions; nobody else does until it commits. */
export interface Transaction extends Revisions {
  /** Adds a revision. A known node changes nothing and gives its entry, if its stored text is this one. */
  readonly add: (text: Uint8Array, options?: AddOptions) => Effect.Effect<Entry, WriteError>
  /**
   * Adds revisions that the caller has already checked. Where it can, it stores a delta as it is, without rebuilding or
   * hashing the text. A wrong node is then stored as damage, and so is a delta that splits a line in a revlog with
   * `wholeLines`.
   */
  readonly addDeltas: (deltas: ReadonlyArray<NewDelta>) => Effect.Effect<void, WriteError>
}

/** An open revlog. It sees one snapshot until `refresh` or its next write, and many fibers may share it. */
export interface Revlog extends Revisions {
  /** The index file. */
  readonly key: string
  /** The format and the files. */
  readonly info: () => Effect.Effect<Info>
  /** Catches up with other writers. */
  readonly refresh: () => Effect.Effect<void, OpenError>
  /**
   * The entries that anyone adds after those that the handle has now. It refreshes the handle as it goes, and never
   * ends. After a strip it goes on from the first revision that differs.
   */
  readonly watch: (options?: WatchOptions) => Stream.Stream<Entry, OpenError>

  /** Index entries, in order. */
  readonly entries: (range?: RevisionRange) => Stream.Stream<Entry>
  /**
   * Revisions with their texts, in order. Much faster than reading each.
   *
   * @example
   * ```ts
   * import type { Revlog } from "@revlog/core/v4"
   * import * as Stream from "effect/Stream"
   *
   * export const sizes = (log: Revlog.Revlog) => Stream.map(log.stream(), ({ text }) => text.length)
   * ```
   */
  readonly stream: (options?: RevisionRange & ReadOptions) => Stream.Stream<Revision, ReadError>
  /** A revision's sidedata, which is empty if it has none. */
  readonly sidedata: (id: RevisionId) => Effect.Effect<Uint8Array, ReadError>
  /** A delta in Mercurial's encoding that turns one text into another. Revision -1 is the empty text. */
  readonly delta: (from: RevisionId, to: RevisionId) => Effect.Effect<Uint8Array, ReadError>
  /**
   * The stored deltas of some revisions, for sending elsewhere; fastest in ascending order. No text is rebuilt, so the
   * receiver must check the hashes.
   */
  readonly storedDeltas: (revs: ReadonlyArray<number>) => Effect.Effect<ReadonlyArray<StoredDelta>, ReadError>

  /** The revisions with no children, in ascending order. */
  readonly heads: () => Effect.Effect<ReadonlyArray<number>, CorruptRevlog>
  /** In ascending order. The children of -1 are the roots. */
  readonly children: (id: RevisionId) => Effect.Effect<ReadonlyArray<number>, LookupError>
  /** In ascending order, without the revision itself. */
  readonly ancestors: (id: RevisionId) => Effect.Effect<ReadonlyArray<number>, LookupError>
  /** In ascending order, without the revision itself. */
  readonly descendants: (id: RevisionId) => Effect.Effect<ReadonlyArray<number>, LookupError>
  /** The merge bases: the heads of what both descend from, each counting as its own ancestor. In ascending order. */
  readonly commonAncestors: (a: RevisionId, b: RevisionId) => Effect.Effect<ReadonlyArray<number>, LookupError>

  /**
   * Adds a revision durably, and retries if another writer gets there first: a default parent follows the new tip, a
   * given one stays pinned to its node. Fibers that add at once share commits. A known node changes nothing,
   * and fails unless its stored text is this one.
   *
   * @example
   * ```ts
   * import type { Revlog } from "@revlog/core/v4"
   *
   * export const branchFromFirst = (log: Revlog.Revlog, text: string) => log.add(new TextEncoder().encode(text), { p1: 0 })
   * ```
   */
  readonly add: (text: Uint8Array, options?: AddOptions) => Effect.Effect<Entry, WriteError>
  /**
   * Commits all that `body` adds, or nothing. If another writer got there first, it fails with `Conflict` and leaves
   * the handle refreshed, ready for `Effect.retry`.
   *
   * @example
   * ```ts
   * import type { Revlog } from "@revlog/core/v4"
   * import * as Effect from "effect/Effect"
   *
   * export const addAll = (log: Revlog.Revlog, texts: ReadonlyArray<Uint8Array>) =>
   *   log
   *     .transaction((tx) => Effect.forEach(texts, (text) => tx.add(text)))
   *     .pipe(Effect.retry({ while: ({ _tag }) => _tag === "Conflict" }))
   * ```
   */
  readonly transaction: <A, E, R>(
    body: (transaction: Transaction) => Effect.Effect<A, E, R>
  ) => Effect.Effect<A, E | WriteError, R>
  /** Removes a revision and all with higher numbers, by truncation. It keeps no backup. */
  readonly strip: (id: RevisionId) => Effect.Effect<void, WriteError>
  /** Erases the text of one or more revisions for good, and leaves `tombstone` as the reason. Others stay readable. */
  readonly censor: (
    id: RevisionId | ReadonlyArray<RevisionId>,
    options?: { readonly tombstone?: string | undefined }
  ) => Effect.Effect<void, WriteError>
  /** Cuts off a damaged tail, after saving it in the same store, and recovers what a dead writer left unfinished. */
  readonly repair: (options?: RepairOptions) => Effect.Effect<Repaired, WriteError>

  /** Checks all that the store has now, trusting no cache, and reports every problem. */
  readonly verify: (options?: VerifyOptions) => Effect.Effect<Verification, ReadError>
  /** Sizes and chains. */
  readonly stats: () => Effect.Effect<Stats, ReadError>
  /** Brings `target`, which may be in another store, up to date with this revlog as it is now, moving only what it lacks. */
  readonly copy: (target: Revlog, options?: CopyOptions) => Effect.Effect<Copied, WriteError | Diverged>
}
