/** How history leaves a repository and enters one, whatever carries it. Names have a character for each of their bytes. */
import type { CommitError, Node, Revlog, StoreError } from "@revlog/core"
import type * as Effect from "effect/Effect"
import type { BadHistory, CannotSend, ReadRepositoryError } from "../RepositoryError.js"
import type { StoreFiles } from "./StoreFiles.js"

/** The revlog that some revisions belong to. */
export type Group = { readonly kind: "changesets" } | { readonly kind: "manifests" } | FileGroup

/** The filelog of a path. */
export interface FileGroup {
  readonly kind: "file"
  readonly path: Uint8Array
}

/** A revision on its way between repositories. `nullNode` stands for no parent, and for the empty text. */
export interface RevisionDelta {
  readonly node: Node
  readonly p1: Node
  readonly p2: Node
  /** The revision that `delta` is against. */
  readonly base: Node
  /** The changeset that introduces it. */
  readonly link: Node
  readonly delta: Uint8Array
}

/** A file revision whose delta comes in pieces, since it is too long to hold. */
export interface StreamedDelta<E = never> extends Omit<RevisionDelta, "delta"> {
  /** The length of the delta. */
  readonly length: number
  /** Gives its next bytes, and `undefined` at its end. Run it to that end, within the call that it is given to. */
  readonly read: Effect.Effect<Uint8Array | undefined, E>
}

/** Takes what a selection sends. */
export type Take<E, R> = ((group: Group, revisions: ReadonlyArray<RevisionDelta>) => Effect.Effect<void, E, R>) & {
  /** Takes a delta of over 8 MiB. Without this, such a delta comes whole like the others. */
  readonly streamed?: <E2>(group: FileGroup, revision: StreamedDelta<E2>) => Effect.Effect<void, E | E2, R>
}

/** The phases in which changesets are exchanged. */
export type SharedPhase = "public" | "draft" | "secret"

/** A rule of access or a hook in `.hg/hgrc`, or a part of that file which cannot be read. */
export interface Guard {
  /** Such as `web.deny_read`. Escaped for a terminal. */
  readonly name: string
  /** `write` if it concerns only pushes. */
  readonly access: "read" | "write"
}

/** What a repository's `.hg/hgrc` asks of a server. */
export interface Settings {
  /** Its `phases.publish`. Default `true`. */
  readonly isPublishing: boolean
  /** `hg serve` would enforce these, and a repository by itself does not. */
  readonly guards: ReadonlyArray<Guard>
  /** The names in `web.allow_read`, `deny_read`, `allow-push` and `deny_push`. */
  readonly users: Readonly<Record<"allowRead" | "denyRead" | "allowPush" | "denyPush", ReadonlyArray<string>>>
}

/** Options of `offer`. */
export interface OfferOptions {
  /** Includes secret changesets. Hidden ones are never included. */
  readonly withSecret?: boolean | undefined
}

/** Some changesets of an offer, with all that they add. */
export interface Selection {
  readonly changesets: number
  /** How many of them are secret. */
  readonly secret: number
  /** Whether the receiver will have a changeset: it is selected, or common. */
  readonly reaches: (node: Node) => boolean
  /** The last of each phase among the heads that were asked for and their ancestors. */
  readonly phaseHeads: ReadonlyArray<readonly [SharedPhase, Node]>
  /**
   * The obsolescence markers that go with those heads and their ancestors, laid out as in `obsstore`; `undefined` if there are
   * none. Those that concern only secret changesets are left out, unless the offer has these.
   */
  readonly markers: () => Uint8Array | undefined
  /**
   * Those of the receiver's changesets that the markers make obsolete, given the roots of its drafts.
   * @internal
   */
  readonly replacedAmong: (nodes: ReadonlyArray<Node>, draftRoots: ReadonlyArray<Node>) => ReadonlyArray<Node>
  /**
   * Sends the changesets, the manifests and then each file, in batches. Stored deltas are reused wherever the receiver
   * will have their base. It checks every hash and reference, and fails at the first damage. `onProgress` counts
   * revlogs. `beforeBatch` is told the size of the largest text that is about to be held.
   */
  readonly send: <E, R>(
    take: Take<E, R>,
    onProgress?: Revlog.OnProgress,
    beforeBatch?: (bytes: number) => Effect.Effect<void>
  ) => Effect.Effect<void, E | ReadRepositoryError | CannotSend, R>
}

/** A snapshot of the history that a repository may send. It knows nothing of the changesets that it leaves out. */
export interface Offer {
  /** The heads, newest first. */
  readonly heads: ReadonlyArray<Node>
  readonly has: (node: Node) => boolean
  /**
   * How many changesets the repository has, offered or not.
   * @internal
   */
  readonly length: number
  /** The node of each bookmark, which may be `nullNode`. */
  readonly bookmarks: ReadonlyMap<string, Node>
  readonly draftRoots: ReadonlyArray<Node>
  /** The heads of each branch, closed ones too, oldest first. */
  readonly branchHeads: Effect.Effect<ReadonlyMap<string, ReadonlyArray<Node>>, ReadRepositoryError>
  /** Finds an offered changeset by any id that `Repository.changeset` takes. */
  readonly find: (id: number | string) => Effect.Effect<Node | undefined, ReadRepositoryError>
  /** The heads of what another repository has too. `ask` says which of up to 200 changesets it has. */
  readonly commonHeads: <E, R>(
    ask: (nodes: ReadonlyArray<Node>) => Effect.Effect<ReadonlyArray<boolean>, E, R>
  ) => Effect.Effect<ReadonlyArray<Node>, E, R>
  /**
   * Selects `heads` (by default all) and their ancestors, without `common` and its ancestors. Unknown nodes are
   * ignored.
   */
  readonly select: (range?: {
    readonly heads?: ReadonlyArray<Node> | undefined
    readonly common?: ReadonlyArray<Node> | undefined
  }) => Selection
  /**
   * `undefined` unless the files hold only what is offered, in format v1, and verify.
   * @internal
   */
  readonly storeFiles: Effect.Effect<StoreFiles | undefined, ReadRepositoryError>
  /**
   * Asks the store. Opaque, and changes with any write, as with a censoring that leaves all else as it was.
   * @internal
   */
  readonly storeVersion: Effect.Effect<string, StoreError>
  /**
   * Frees what the repository has cached, besides its indexes.
   * @internal
   */
  readonly dropCaches: Effect.Effect<void>
}

/** Checks revisions and keeps them, and their bytes, for later. Changesets come first, then manifests, then files. */
export type Intake = (
  group: Group,
  revisions: ReadonlyArray<RevisionDelta>
) => Effect.Effect<void, ReadRepositoryError | CommitError | BadHistory>

/** An intake that also takes a delta in pieces, and then never holds its text whole. */
export interface StreamingIntake extends Intake {
  readonly streamed: <E>(
    group: FileGroup,
    revision: StreamedDelta<E>
  ) => Effect.Effect<void, E | ReadRepositoryError | CommitError | BadHistory>
}

/** What comes with the revisions that a repository receives. */
export interface Terms {
  /**
   * The phase of new changesets. Known ones that came with them, and all their ancestors, move to it from a later
   * phase. Default `draft`.
   */
  readonly phase?: SharedPhase | undefined
  /** Changesets that move to the given phase from a later one, with their ancestors. */
  readonly phaseHeads?: ReadonlyArray<readonly [SharedPhase, Node]> | undefined
  /** The bookmarks to set. `undefined` removes one. */
  readonly bookmarks?: ReadonlyMap<string, Node | undefined> | undefined
  /**
   * `forward` moves a bookmark only to a descendant, and `mirror` removes all that are not given. Both pass over one whose
   * changeset is missing. Default `set`.
   */
  readonly bookmarkRule?: "set" | "forward" | "mirror" | undefined
  /** Obsolescence markers, in lists that are each laid out as `obsstore` is. Those that the repository lacks are added. */
  readonly markers?: ReadonlyArray<Uint8Array> | undefined
  /** Preconditions, which are checked in the transaction. */
  readonly expected?:
    | {
        /** All heads of an offer without secret changesets. */
        readonly heads?: ReadonlyArray<Node> | undefined
        /** Changesets that must each be a head of its branch in such an offer. */
        readonly branchHeads?: ReadonlyArray<Node> | undefined
        readonly bookmarks?: ReadonlyMap<string, Node | undefined> | undefined
        readonly phases?: ReadonlyArray<readonly [SharedPhase, Node]> | undefined
      }
    | undefined
}

/** A changeset that has been checked and is not stored yet. Its strings are as those of `ChangesetInfo`. */
export interface IncomingChangeset {
  readonly node: Node
  readonly parents: ReadonlyArray<Node>
  readonly user: string
  readonly time: number
  readonly offset: number
  readonly branch: string
  readonly files: ReadonlyArray<string>
  readonly description: string
}

/** What some history is about to change. */
export interface Incoming {
  /** The new changesets and the secret ones that cease to be so, parents first. */
  readonly changesets: ReadonlyArray<IncomingChangeset>
  /** The bookmarks that it sets, by their names as text. `undefined` removes one. */
  readonly bookmarks: ReadonlyMap<string, Node | undefined>
  /** The heads of the changesets that were there, and become public. */
  readonly published: ReadonlyArray<Node>
  /** The changesets that its new markers call replaced or pruned. The repository need not have them. */
  readonly obsoleted: ReadonlyArray<Node>
  /** The change in the number of heads, as in `Received`. */
  readonly headsGained: number
}

/** Options of `receive`. */
export interface ReceiveOptions<E = never> {
  /** Runs once all has been checked, if anything would change, and with no lock held. If it fails, nothing is stored. */
  readonly beforeStore?: ((incoming: Incoming) => Effect.Effect<void, E>) | undefined
  /**
   * For a push. It treats secret and hidden changesets as missing, unless they come again, since knowing a node must not
   * be enough to publish it. Of the oddities it takes only links that can be put right.
   * @internal
   */
  readonly isFromOutside?: boolean | undefined
  /**
   * Is told the size of the largest text that is about to be held.
   * @internal
   */
  readonly beforeBatch?: ((bytes: number) => Effect.Effect<void>) | undefined
  /** An offer that was made just now, which spares a look at the store if nothing turns out to be new. */
  readonly since?: Offer | undefined
  /** Reports progress in the revlogs written, after everything has been checked. */
  readonly onProgress?: Revlog.OnProgress | undefined
}

/** Something that old histories hold, and that a commit would not make today. It loses nothing, and was taken. */
export interface Oddity {
  /**
   * `Link`: a revision named another changeset than the one that introduces it. `Path`: Mercurial cannot check it out.
   * `Unreferenced`: a revision is in no manifest or changeset, or a changeset lists a file that is in no manifest.
   */
  readonly kind: "Link" | "Path" | "Unreferenced"
  /** Escaped for a terminal. */
  readonly detail: string
}

/** What `receive` has changed. */
export interface Received {
  readonly changesets: number
  /** The filelogs that have new revisions. */
  readonly files: number
  readonly fileRevisions: number
  /** How many of those came as tombstones, whose hash cannot be checked. */
  readonly censored: number
  /** The first thousand oddities. */
  readonly oddities: ReadonlyArray<Oddity>
  /** The change in the number of heads, which merges can make negative. An empty repository counts as having one. */
  readonly headsGained: number
  /** How many of the changesets that were there have moved to another phase. */
  readonly phasesMoved: number
  /** How many obsolescence markers were new. */
  readonly markers: number
  /** The bookmarks that changed, with `undefined` for a removed one. */
  readonly bookmarks: ReadonlyMap<string, Node | undefined>
  /**
   * The bookmarks that the rule `forward` has left alone, since neither changeset descends from the other. Each has the
   * node that it was to move to.
   */
  readonly divergedBookmarks: ReadonlyMap<string, Node>
}
