/** Takes each revision to its checks as it arrives, and at the end looks for whatever was referred to and has not come. */
import { genWith, makeSemaphore, sleep } from "#effect"
import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { BadHistory } from "../../RepositoryError.js"
import { type Binary, toBinary } from "../format/ByteString.js"
import { maxPathLength } from "../format/limits.js"
import { changelogName, filelogName, manifestName } from "../format/names.js"
import { pathFlaw } from "../format/paths.js"
import { lastUsesIn, TextPool } from "../format/TextPool.js"
import { hasFncache } from "../layout/fncache.js"
import type { Store } from "../layout/RepositoryLayout.js"
import { inWorkers } from "../store/loops.js"
import type { Group, RevisionDelta } from "../transferApi.js"
import { Claims, shown } from "./Changegroup.js"
import type { Holdings } from "./LocalRevisions.js"
import { type Arrival, Arrivals, type Checking, newLedger, type Verdict } from "./RevisionVerifier.js"

/** Then timers and sockets get their turn. */
const bytesPerTurn = 2 ** 25
const filesAtOnce = 32
const maxFootholds = 8

export class Inspection {
  readonly claims: Claims
  /** The paths that changesets list, sorted. */
  private listed: Array<Binary> | undefined
  private readonly oddPaths = new Set<Binary>()
  private current: { readonly id: string; readonly arrivals: Arrivals } | undefined
  private readonly turn = makeSemaphore(1)
  private outcome: Checking<void> = Effect.void
  private readonly texts = new TextPool<Node>()

  constructor(
    private readonly store: Store,
    private readonly holdings: Holdings
  ) {
    this.claims = new Claims(store.encoding, holdings)
  }

  /** Calls take turns. Once one has not succeeded, the ledgers may be half written, so `finish` ends as it did. */
  add(group: Group, revisions: ReadonlyArray<RevisionDelta>): Checking<void> {
    const work = Effect.onExit(this.inspect(group, revisions), (exit) =>
      Effect.sync(() => void (Exit.isFailure(exit) && (this.outcome = exit)))
    )
    return this.turn.withPermits(1)(Effect.suspend(() => Effect.andThen(this.outcome, work)))
  }

  private readonly inspect: (group: Group, revisions: ReadonlyArray<RevisionDelta>) => Checking<void> =
    Effect.fnUntraced(function* (this: Inspection, group: Group, revisions: ReadonlyArray<RevisionDelta>) {
      const { claims } = this
      claims.tally.add("revisions", revisions.length)
      if (claims.tally.excess) return yield* this.refuse("Limit", claims.tally.excess)
      if (group.kind === "file" && group.path.length > maxPathLength)
        return yield* this.refuse("Limit", `it has a path of more than ${maxPathLength} bytes`)
      const path = group.kind === "file" ? toBinary(group.path) : ""
      const id = `${group.kind}/${path}`
      if (this.current?.id !== id) this.current = { id, arrivals: yield* this.turnTo(group.kind, path) }
      const { arrivals } = this.current
      const inspect = (arrival: Arrival): Verdict => {
        if (group.kind === "file") return claims.inspectFile(path, arrival)
        return group.kind === "changesets" ? claims.inspectChangeset(arrival) : claims.inspectManifest(arrival)
      }
      const lastUses = lastUsesIn(revisions)
      for (const revision of revisions) {
        const preparation = arrivals.preparation(revision)
        if (preparation) yield* preparation
        const flaw = arrivals.add(revision, inspect)
        if (flaw) return yield* arrivals.settle() ?? flaw
        if (claims.tally.excess) return yield* this.refuse("Limit", claims.tally.excess)
        // The fewer buffers go round, the more of them stay in the processor's cache.
        if (lastUses?.get(revision.base) === revision) arrivals.forget(revision.base)
        if (lastUses?.get(revision.node) === revision) arrivals.forget(revision.node)
        if (arrivals.work < bytesPerTurn) continue
        arrivals.work = 0
        yield* sleep(0)
      }
      yield* arrivals.flush()
    })

  finish(): Checking<void> {
    return genWith(this, function* () {
      const { claims, holdings } = this
      yield* this.turn.withPermits(1)(Effect.suspend(() => this.outcome))
      this.outcome = Effect.die(new Error("The intake is used after its body has ended."))
      this.current = undefined
      for (const [node, staged] of claims.manifest.nodes)
        if (!staged && !(yield* holdings.manifests).entryOf(node))
          return yield* this.refuse("Missing", `it lacks manifest ${node.slice(0, 12)}`)

      for (const path of claims.aliases) yield* this.requireFitPath(path)
      const sought = this.soughtFiles()
      // What a parent has needs no look at its filelog, and a manifest that comes whole names every file.
      for (const foothold of sought.size > 0 ? claims.footholds.slice(0, maxFootholds) : []) {
        const lineOf = yield* holdings.filesAt(foothold)
        for (const [path, nodes] of sought) {
          const line = lineOf(path)
          if (line && (nodes.delete(line.node), nodes.size === 0)) sought.delete(path)
        }
      }
      yield* inWorkers([...sought], filesAtOnce, ([path, nodes]) => this.requireStored(path, nodes))
    })
  }

  private refuse(reason: BadHistory["reason"], detail: string): BadHistory {
    return new BadHistory({ repository: this.store.repository, reason, detail })
  }

  private turnTo(kind: Group["kind"], path: Binary): Checking<Arrivals> {
    return genWith(this, function* () {
      const { claims, holdings, texts } = this
      if (kind === "file") yield* this.requireFitPath(path)
      const bench = {
        spooled: yield* holdings.spooled,
        firstRev: holdings.sight.graph.length,
        texts,
        tally: claims.tally
      }
      if (kind === "changesets") {
        this.listed = undefined
        return new Arrivals(bench, changelogName, claims.changelog, holdings.changesets, "changeset", false)
      }
      if (kind === "manifests")
        return new Arrivals(bench, manifestName, claims.manifest, yield* holdings.manifests, "manifest", false)
      if (!holdings.isEmpty && !holdings.hasOpened(path)) yield* holdings.openAhead(this.pathsFrom(path))
      const [name, ledger] = [filelogName(path, this.store.encoding), claims.ledgerAt(path) ?? newLedger()]
      return new Arrivals(bench, name, ledger, yield* holdings.file(path), `in ${shown(path)}, revision`, true)
    })
  }

  /** Files come in sorted order, so these are likely to be next. */
  private pathsFrom(path: Binary): Array<Binary> {
    this.listed ??= [...this.claims.files.values()]
      .flatMap(({ path, listedBy }) => (listedBy.length > 0 ? [path] : []))
      .sort()
    const at = this.listed.indexOf(path)
    return at < 0 ? [] : this.listed.slice(at, at + filesAtOnce).filter((it) => !pathFlaw(it))
  }

  /** Old histories have paths that are refused today. A push may only carry on those that are here. */
  private requireFitPath(path: Binary): Checking<void> {
    const flaw = pathFlaw(path)
    if (flaw === undefined || this.oddPaths.has(path)) return Effect.void
    this.oddPaths.add(path)
    const [foothold] = this.claims.footholds
    const isHere = foothold
      ? Effect.map(this.holdings.filesAt(foothold), (lineOf) => lineOf(path) !== undefined)
      : Effect.succeed(false)
    // The oldest encodings keep dots as they are, so that such a filelog would lie elsewhere.
    const isStorable = hasFncache(this.store) || !/(^|\/)\.\.?\//.test(path)
    return Effect.flatMap(isHere, (isHere) =>
      isHere || (isStorable && this.claims.tolerates("Path", flaw))
        ? Effect.void
        : Effect.fail(this.refuse("Path", flaw))
    )
  }

  /** The files that the repository must have, each with those of its revisions that it must have. */
  private soughtFiles(): Map<Binary, Set<Node>> {
    const { claims } = this
    const sought = new Map<Binary, Set<Node>>()
    const seek = (path: Binary): Set<Node> => sought.get(path) ?? sought.set(path, new Set()).get(path)!
    for (const { path, nodes, added } of claims.files.values()) {
      if (added === 0) seek(path)
      for (const [node, staged] of nodes) if (!staged) seek(path).add(node)
    }
    for (const { source, node } of claims.copies) if (!claims.ledgerAt(source)?.nodes.get(node)) seek(source).add(node)
    return sought
  }

  private requireStored(path: Binary, nodes: ReadonlySet<Node>): Checking<void> {
    return genWith(this, function* () {
      yield* this.requireFitPath(path)
      const { isEmpty, entryOf } = yield* this.holdings.file(path)
      const lacking = [...nodes].find((node) => !entryOf(node))
      if (lacking) return yield* this.refuse("Missing", `it lacks revision ${lacking.slice(0, 12)} of ${shown(path)}`)
      const detail = `a changeset lists ${shown(path)}, which no manifest has`
      if (isEmpty && !this.claims.tolerates("Unreferenced", detail)) return yield* this.refuse("Missing", detail)
    })
  }
}
