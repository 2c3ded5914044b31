/** Checks each revision as it arrives, and at the end looks for anything that was referred to and has not come. */
import { genWith, makeSemaphore, sleep } from "#effect"
import type { Node } from "@revlog/core"
import { isStreamed, lengthOf, type LoadedRevlog, longestText, SourceReader, streamSizes } from "@revlog/core/internal"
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
import type { FileGroup, Group, ReceiveOptions, RevisionDelta, StreamedDelta } from "../transferApi.js"
import { Changegroup, shown } from "./Changegroup.js"
import { type Checking, IncomingRevlog, type LinkOrProblem, type VerifiedText } from "./IncomingRevlog.js"
import type { LocalRevisions } from "./LocalRevisions.js"
import { RevisionVerifier, type ValidationContext, type VerifiedRevision } from "./RevisionVerifier.js"
import { StreamedVerifier } from "./StreamedVerifier.js"

/** After this many bytes the validator yields to the event loop. */
const bytesPerTimeSlice = 2 ** 25
const filesAtOnce = 32
const maxParentsRead = 8

/** The revlog whose revisions are coming. */
interface Current {
  readonly id: string
  readonly path: ByteString
  readonly context: ValidationContext
  readonly incoming: IncomingRevlog
  readonly verifier: RevisionVerifier
  /**
   * Set once a revision has come with another text than the stored one. Deltas may build on that text, so it is kept in memory. A
   * push does not get to ask for that, and such deltas fail their check there.
   */
  needsWholeTexts: boolean
}

export class ChangegroupValidator {
  readonly changegroup: Changegroup
  /** The paths that changesets list, sorted. */
  private listed: Array<ByteString> | undefined
  private readonly oddPaths = new Set<ByteString>()
  private current: Current | undefined
  private readonly mutex = makeSemaphore(1)
  private outcome: Checking<void> = Effect.void
  private readonly texts = new TextPool<Node>()

  constructor(
    private readonly layout: RepositoryLayout,
    private readonly local: LocalRevisions,
    private readonly beforeBatch: ReceiveOptions["beforeBatch"]
  ) {
    this.changegroup = new Changegroup(layout.encoding, local)
  }

  add(group: Group, revisions: ReadonlyArray<RevisionDelta>): Checking<void> {
    return this.inTurn(group, revisions.length, (current) =>
      genWith(this, function* () {
        if (!this.local.isFromOutside)
          current.needsWholeTexts ||= revisions.some((it) => current.incoming.differsFromStored(it))
        const streamed = yield* this.streamedVerifier(current, lengthOf(revisions.map(({ delta }) => delta)))
        yield* streamed ? streamed.addAll(revisions) : this.inspect(group, current, revisions)
      })
    )
  }

  addStreamed<E>(group: FileGroup, revision: StreamedDelta<E>): Checking<void, E> {
    return this.inTurn(group, 1, (current) =>
      genWith(this, function* () {
        const { length, read, ...header } = revision
        if (!this.local.isFromOutside) current.needsWholeTexts ||= current.incoming.isStandIn(header.node)
        const streamed = yield* this.streamedVerifier(current, length)
        if (streamed) return yield* streamed.add(revision)
        yield* this.inspect(group, current, [{ ...header, delta: (yield* new SourceReader(read).rest(Infinity))! }])
      })
    )
  }

  /** Serialises the calls. After one has failed, the node tables may be half written, so `finish` fails in the same way. */
  private inTurn<E>(group: Group, count: number, add: (current: Current) => Checking<void, E>): Checking<void, E> {
    const work = genWith(this, function* () {
      const { limits } = this.changegroup
      limits.add("revisions", count)
      if (limits.excess) return yield* this.refuse("Limit", limits.excess)
      if (group.kind === "file" && group.path.length > maxPathLength)
        return yield* this.refuse("Limit", `it has a path of more than ${maxPathLength} bytes`)
      const path = group.kind === "file" ? toByteString(group.path) : ""
      const id = `${group.kind}/${path}`
      if (this.current?.id !== id) this.current = yield* this.begin(id, group.kind, path)
      yield* add(this.current)
      if (limits.excess) return yield* this.refuse("Limit", limits.excess)
    })
    const noted = Effect.onExit(work, (exit) =>
      Effect.sync(() => void (Exit.isFailure(exit) && (this.outcome = exit as Checking<void>)))
    )
    return this.mutex.withPermits(1)(Effect.suspend(() => Effect.andThen(this.outcome, noted)))
  }

  /** Gives a verifier if the revlog is a filelog whose texts are long, or may become so by deltas of `growth` bytes. */
  private streamedVerifier(current: Current, growth: number): Checking<StreamedVerifier | undefined> {
    const { path, context, incoming, needsWholeTexts } = current
    if (!incoming.isFile && !this.beforeBatch) return Effect.succeed(undefined)
    return genWith(this, function* () {
      const [revlog] = (yield* context.spooled.load([incoming.name])) as [LoadedRevlog]
      const longest = longestText(revlog) + growth
      const streams = incoming.isFile && !needsWholeTexts && isStreamed(longest)
      if (this.beforeBatch) yield* this.beforeBatch(streams ? streamSizes.longText : longest)
      const inspect = (verified: VerifiedText): LinkOrProblem => this.changegroup.inspectFile(path, verified)
      return streams ? new StreamedVerifier(context, incoming, revlog, inspect) : undefined
    })
  }

  private readonly inspect: (
    group: Group,
    current: Current,
    revisions: ReadonlyArray<RevisionDelta>
  ) => Checking<void> = Effect.fnUntraced(function* (
    this: ChangegroupValidator,
    group: Group,
    { path, verifier }: Current,
    revisions: ReadonlyArray<RevisionDelta>
  ) {
    const { changegroup } = this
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

  private begin(id: string, kind: Group["kind"], path: ByteString): Checking<Current> {
    return genWith(this, function* () {
      const { changegroup, local, texts } = this
      if (kind === "file") yield* this.requireFitPath(path)
      const [spooled, firstRev] = [yield* local.spooled, local.visible.graph.length]
      const [context, incoming] = [
        { spooled, firstRev, texts, limits: changegroup.limits },
        yield* this.revlogOf(kind, path)
      ]
      return { id, path, context, incoming, verifier: new RevisionVerifier(context, incoming), needsWholeTexts: false }
    })
  }

  private revlogOf(kind: Group["kind"], path: ByteString): Checking<IncomingRevlog> {
    return genWith(this, function* () {
      const [{ changegroup, local }, { repository, encoding }] = [this, this.layout]
      if (kind === "changesets") {
        this.listed = undefined
        return new IncomingRevlog(repository, changelogName, changegroup.changelog, local.changesets, "changeset")
      }
      if (kind === "manifests")
        return new IncomingRevlog(
          repository,
          manifestName,
          changegroup.manifest.nodes,
          yield* local.manifests,
          "manifest"
        )
      yield* local.loadAhead(path, () => this.pathsFrom(path))
      const [name, table] = [filelogName(path, encoding), changegroup.partAt(path)?.nodes ?? new Map()]
      return new IncomingRevlog(repository, name, table, yield* local.file(path), `in ${shown(path)}, revision`)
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
