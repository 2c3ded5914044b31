import * as Result from "#effect/Result"
import { Delta, type Node, nullNode, type WriteError } from "@revlog/core"
import type { LoadedRevlog } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { LoggedChangeset } from "../api.js"
import type { ByteString } from "../format/ByteString.js"
import { findLine, type ManifestLine } from "../format/manifest.js"
import { manifestName, type RevlogName } from "../format/names.js"
import { Phase } from "../format/phases.js"
import { branchOf, branchTip, defaultBranch } from "../history/branches.js"
import { findManifest, readChangeset } from "../history/changesets.js"
import { readRoot } from "../history/manifests.js"
import { parseOrThrow, type Reader, type Reading } from "../history/Reader.js"
import type { Visibility } from "../history/Visibility.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"

/** A revision that is yet to be stored. */
export interface NewRevision {
  readonly node: Node
  readonly p1: Node
  readonly p2: Node
  /** For the manifest it is a delta against `p1`. `undefined` if the revision is in a spool. */
  readonly text: Uint8Array | undefined
}

export interface LinkedRevision extends NewRevision {
  readonly link: number
}

/** Loads filelogs with the revisions that are stored. */
export interface Filelogs {
  readonly load: (names: ReadonlyArray<RevlogName>) => Effect.Effect<Array<LoadedRevlog>, WriteError>
}

/** A changeset with its files, or the null changeset. */
export interface Tree {
  readonly rev: number
  readonly node: Node
  readonly manifest: Node
  readonly text: Uint8Array
  /** Throws if the manifest is damaged. */
  readonly lineOf: (path: ByteString) => ManifestLine | undefined
}

/** All that one changeset adds. */
export interface BuiltChangeset {
  readonly changeset: LoggedChangeset
  /** The changelog's is among them. */
  readonly revisions: ReadonlyMap<RevlogName, NewRevision>
  readonly manifestText: Uint8Array
}

/** History as it will be once some changesets are stored, so that each can build on those before it. */
export class PendingHistory {
  /** The new changesets, in order. */
  readonly changesets = new Map<Node, LoggedChangeset>()
  readonly revlogs = new Map<RevlogName, Map<Node, LinkedRevision>>()
  readonly draftRoots: Array<Node> = []

  private readonly heads = new Map<ByteString, Node>()
  private lastManifest: { readonly node: Node; readonly text: Uint8Array } | undefined

  constructor(
    readonly reader: Reader,
    readonly filelogs: Filelogs,
    readonly visibility: Visibility
  ) {}

  get layout(): RepositoryLayout {
    return this.reader.layout
  }

  get nextRev(): number {
    return this.visibility.graph.length + this.changesets.size
  }

  revision(name: RevlogName, node: Node): NewRevision | undefined {
    return this.revlogs.get(name)?.get(node)
  }

  headOf(branch: ByteString): Reading<Node | undefined> {
    const head = this.heads.get(branch)
    return head ? Effect.succeed(head) : branchTip(this.reader, this.visibility, branch)
  }

  branchOf(node: Node): Reading<ByteString> {
    if (node === nullNode) return Effect.succeed(defaultBranch)
    const known = this.changesets.get(node)
    return Effect.map(known ? Effect.succeed(known) : readChangeset(this.reader, node), branchOf)
  }

  tree(node: Node): Reading<Tree> {
    const known = node === nullNode ? { rev: -1, manifest: nullNode } : this.changesets.get(node)
    return Effect.flatMap(known ? Effect.succeed(known) : findManifest(this.reader, node), ({ rev, manifest }) =>
      Effect.map(this.manifestText(manifest), (text) => {
        const lineOf = (path: ByteString) => parseOrThrow(this.layout, manifestName, manifest, findLine(text, path))
        return { rev, node, manifest, text, lineOf }
      })
    )
  }

  add({ changeset, revisions, manifestText }: BuiltChangeset): Reading<void> {
    return Effect.map(this.visibility.phases, (phases) => {
      if ([changeset.p1, changeset.p2].every((rev) => rev < 0 || phases[rev] === Phase.public))
        this.draftRoots.push(changeset.node)
      for (const [name, { node, p1, p2, text }] of revisions) {
        const known = this.revlogs.get(name) ?? this.revlogs.set(name, new Map()).get(name)!
        if (!known.has(node)) known.set(node, { node, p1, p2, text, link: changeset.rev })
      }
      this.changesets.set(changeset.node, changeset)
      this.heads.set(branchOf(changeset), changeset.node)
      this.lastManifest = { node: changeset.manifest, text: manifestText }
    })
  }

  /** The text of a manifest, if it is that of the last changeset. */
  lastManifestText(node: Node): Uint8Array | undefined {
    return node === this.lastManifest?.node ? this.lastManifest.text : undefined
  }

  private manifestText(node: Node): Reading<Uint8Array> {
    if (node === nullNode) return Effect.succeed(new Uint8Array())
    const last = this.lastManifestText(node)
    if (last) return Effect.succeed(last)
    const unstored = this.revision(manifestName, node)
    if (unstored)
      return Effect.map(this.manifestText(unstored.p1), (base) => Result.getOrThrow(Delta.apply(base, unstored.text!)))
    return Effect.map(readRoot(this.reader, node), ({ text }) => text)
  }
}
