/** Checks each revision as it arrives, and at the end looks for anything that was referred to and has not come. */
import { genWith, makeSemaphore, sleep } from "#effect"
import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { BadHistory } from "../../RepositoryError.js"
import { type ByteString, toByteString } from "../format/ByteString.js"
import { maxPathLength } from "../format/limits.js"
import { changelogName, filelogName, manifestName } from "../format/names.js"
import { pathProblem } from "../format/paths.js"
import { lastUsesIn, TextPool } from "../format/TextPool.js"
import { hasFncache } from "../layout/fncache.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { Group, RevisionDelta } from "../transferApi.js"
import { Changegroup, shown } from "./Changegroup.js"
import type { LocalRevisions } from "./LocalRevisions.js"
import { type Checking, type LinkOrProblem, RevisionVerifier, type VerifiedRevision } from "./RevisionVerifier.js"

/** After this many bytes the validator yields to the event loop. */
const bytesPerTimeSlice = 2 ** 25
const filesAtOnce = 32
const maxParentsRead = 8

export class ChangegroupValidator {
  readonly changegroup: Changegroup
  /** The paths that changesets list, sorted. */
  private listed: Array<ByteString> | undefined
  private readonly oddPaths = new Set<ByteString>()
  private current: { readonly id: string; readonly verifier: RevisionVerifier } | undefined
  private readonly mutex = makeSemaphore(1)
  private outcome: Checking<void> = Effect.void
  private readonly texts = new TextPool<Node>()

  constructor(
    private readonly layout: RepositoryLayout,
    private readonly local: LocalRevisions
  ) {
    this.changegroup = new Changegroup(layout.encoding, local)
  }

  /**
   * Adds some revisions. Calls are serialised. After one has failed, the node tables may be half written, so `finish`
   * fails in the same way.
   */
  add(group: Group, revisions: ReadonlyArray<RevisionDelta>): Checking<void> {
    const work = Effect.onExit(this.inspect(group, revisions), (exit) =>
      Effect.sync(() => void (Exit.isFailure(exit) && (this.outcome = exit)))
    )
    return this.mutex.withPermits(1)(Effect.suspend(() => Effect.andThen(this.outcome, work)))
  }

  private readonly inspect: (group: Group, revisions: ReadonlyArray<RevisionDelta>) => Checking<void> =
    Effect.fnUntraced(function* (this: ChangegroupValidator, group: Group, revisions: ReadonlyArray<RevisionDelta>) {
      const { changegroup } = this
      changegroup.limits.add("revisions", revisions.length)
      if (changegroup.limits.excess) return yield* this.refuse("Limit", changegroup.limits.excess)
      if (group.kind === "file" && group.path.length > maxPathLength)
        return yield* this.refuse("Limit", `it has a path of more than ${maxPathLength} bytes`)
      const path = group.kind === "file" ? toByteString(group.path) : ""
      const id = `${group.kind}/${path}`
      if (this.current?.id !== id) this.current = { id, verifier: yield* this.turnTo(group.kind, path) }
      const { verifier } = this.current
      const inspect = (verified: VerifiedRevision): LinkOrProblem => {
        if (group.kind === "file") return changegroup.inspectFile(path, verified)
        return group.kind === "changesets"
          ? changegroup.inspectChangeset(verified)
          : changegroup.inspectManifest(verified)
      }
      const lastUses = lastUsesIn(revisions)
      for (const revision of revisions) {
        const preparation = verifier.preparation(revision)
        if (preparation) yield* preparation
        const problem = verifier.add(revision, inspect)
        if (problem) return yield* verifier.checkHashes() ?? problem
        if (changegroup.limits.excess) return yield* this.refuse("Limit", changegroup.limits.excess)
        // Texts are released early, since fewer buffers stay in the processor's cache.
        if (lastUses?.get(revision.base) === revision) verifier.forget(revision.base)
        if (lastUses?.get(revision.node) === revision) verifier.forget(revision.node)
        if (verifier.work < bytesPerTimeSlice) continue
        verifier.work = 0
        yield* sleep(0)
      }
      yield* verifier.flush()
    })

  finish(): Checking<void> {
    return genWith(this, function* () {
      const { changegroup, local } = this
      yield* this.mutex.withPermits(1)(Effect.suspend(() => this.outcome))
      this.outcome = Effect.die(new Error("The intake is used after its body has ended."))
      this.current = undefined
      for (const [node] of changegroup.manifest.references.missingFrom(changegroup.manifest.nodes))
        if (!(yield* local.manifests).entryOf(node))
          return yield* this.refuse("Missing", `it lacks manifest ${node.slice(0, 12)}`)

      for (const path of changegroup.aliases) yield* this.requireFitPath(path)
      const sought = this.soughtFiles()
      // A revision that a parent already has needs no lookup in its filelog. That matters since a full manifest names
      // every file.
      for (const parent of sought.size > 0 ? changegroup.existingParents.slice(0, maxParentsRead) : []) {
        const lineOf = yield* local.filesAt(parent)
        for (const [path, nodes] of sought) {
          const line = lineOf(path)
          if (line && (nodes.delete(line.node), nodes.size === 0)) sought.delete(path)
        }
      }
      const paths = [...sought.keys()]
      for (const [at, path] of paths.entries()) {
        yield* this.requireFitPath(path)
        if (!local.isEmpty)
          yield* local.loadAhead(path, () => paths.slice(at, at + filesAtOnce).filter((it) => !pathProblem(it)))
        yield* this.requireStored(path, sought.get(path)!)
      }
    })
  }

  private refuse(reason: BadHistory["reason"], detail: string): BadHistory {
    return new BadHistory({ repository: this.layout.repository, reason, detail })
  }

  private turnTo(kind: Group["kind"], path: ByteString): Checking<RevisionVerifier> {
    return genWith(this, function* () {
      const { changegroup, local, texts } = this
      if (kind === "file") yield* this.requireFitPath(path)
      const context = {
        spooled: yield* local.spooled,
        firstRev: local.visible.graph.length,
        texts,
        limits: changegroup.limits
      }
      if (kind === "changesets") {
        this.listed = undefined
        return new RevisionVerifier(context, changelogName, changegroup.changelog, local.changesets, "changeset", false)
      }
      if (kind === "manifests")
        return new RevisionVerifier(
          context,
          manifestName,
          changegroup.manifest.nodes,
          yield* local.manifests,
          "manifest",
          false
        )
      yield* local.loadAhead(path, () => this.pathsFrom(path))
      const [name, table] = [filelogName(path, this.layout.encoding), changegroup.partAt(path)?.nodes ?? new Map()]
      return new RevisionVerifier(context, name, table, yield* local.file(path), `in ${shown(path)}, revision`, true)
    })
  }

  /** Files come in sorted order, so these are likely to be next. */
  private pathsFrom(path: ByteString): Array<ByteString> {
    this.listed ??= [...this.changegroup.files.values()]
      .flatMap(({ path, references }) => (references.listedBy.length > 0 ? [path] : []))
      .sort()
    const at = this.listed.indexOf(path)
    return at < 0 ? [] : this.listed.slice(at, at + filesAtOnce).filter((it) => !pathProblem(it))
  }

  /** Old histories have paths that are refused today. A push may only carry on those that are here. */
  private requireFitPath(path: ByteString): Checking<void> {
    const problem = pathProblem(path)
    if (problem === undefined || this.oddPaths.has(path)) return Effect.void
    this.oddPaths.add(path)
    const [parent] = this.changegroup.existingParents
    const isHere = parent
      ? Effect.map(this.local.filesAt(parent), (lineOf) => lineOf(path) !== undefined)
      : Effect.succeed(false)
    // The oldest encodings keep dots as they are, so that such a filelog would lie elsewhere.
    const isStorable = hasFncache(this.layout) || !/(^|\/)\.\.?\//.test(path)
    return Effect.flatMap(isHere, (isHere) =>
      isHere || (isStorable && this.changegroup.tolerates("Path", problem))
        ? Effect.void
        : Effect.fail(this.refuse("Path", problem))
    )
  }

  /** The files that the repository must have, each with those of its revisions that it must have. */
  private soughtFiles(): Map<ByteString, Set<Node>> {
    const { changegroup } = this
    const sought = new Map<ByteString, Set<Node>>()
    const seek = (path: ByteString): Set<Node> => sought.get(path) ?? sought.set(path, new Set()).get(path)!
    for (const { path, nodes, references } of changegroup.files.values()) {
      if (nodes.size === 0) seek(path)
      for (const [node] of references.missingFrom(nodes)) seek(path).add(node)
    }
    for (const { source, node } of changegroup.copies)
      if (!changegroup.partAt(source)?.nodes.get(node)) seek(source).add(node)
    return sought
  }

  private requireStored(path: ByteString, nodes: ReadonlySet<Node>): Checking<void> {
    return genWith(this, function* () {
      const { isEmpty, entryOf } = yield* this.local.file(path)
      const lacking = [...nodes].find((node) => !entryOf(node))
      if (lacking) return yield* this.refuse("Missing", `it lacks revision ${lacking.slice(0, 12)} of ${shown(path)}`)
      const detail = `a changeset lists ${shown(path)}, which no manifest has`
      if (isEmpty && !this.changegroup.tolerates("Unreferenced", detail)) return yield* this.refuse("Missing", detail)
    })
  }
}
