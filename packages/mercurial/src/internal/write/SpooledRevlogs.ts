/** Revisions that are added to revlogs in a spool, with no lock held, and that a transaction then takes over. */
import { genWith } from "#effect"
import {
  type CommitError,
  Conflict,
  type Entry,
  nullNode,
  type OpenError,
  type ReadError,
  RevisionFlags,
  type Revlog,
  type WriteError
} from "@revlog/core"
import { appendCopy, isStreamed, loadedOf, type LoadedRevlog, longestText } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { changelogName, isFilelog, manifestName, type RevlogName } from "../format/names.js"
import { withStore } from "../layout/RepositoryLayout.js"
import { RevlogCache } from "../layout/RevlogCache.js"
import { keyOf, openNamed, openRevlog, v1EntrySize } from "../layout/revlogs.js"
import type { Patch } from "../volume/packs/Content.js"
import type { Spool } from "../volume/packs/Spool.js"
import type { VolumeLayout } from "../volume/Volume.js"
import { endOf, requireIntactEnd } from "./writable.js"
import type { AddRevisions } from "./writeHistory.js"
import type { WriterHandles } from "./Writer.js"

/** `link` is the one that it was given, which is right unless another writer comes first. */
type Spooled = Pick<Entry, "node" | "rev" | "offset" | "link">

interface SpooledRevlog {
  /** The number of revisions that it had, and the link of the last. That is infinite if its tail was damaged. */
  readonly length: number
  readonly lastLink: number
  revisions: Array<Spooled>
  isInline: boolean
}

/** Where the link lies in an entry of format v1. */
const linkPosition = 20

const batchBytes = 4 * 2 ** 20

export class SpooledRevlogs {
  private readonly cache: RevlogCache
  private readonly revlogs = new Map<RevlogName, SpooledRevlog>()

  private constructor(
    readonly layout: VolumeLayout,
    readonly spool: Spool
  ) {
    this.cache = new RevlogCache(layout)
  }

  static make(layout: VolumeLayout): Effect.Effect<SpooledRevlogs, CommitError, Scope.Scope> {
    const { volume } = layout
    return Effect.map(volume.spool, (spool) => new SpooledRevlogs({ ...withStore(layout, spool.store), volume }, spool))
  }

  has(name: RevlogName): boolean {
    return this.cache.has(name)
  }

  /** The revlogs as the spool has them. */
  load(names: ReadonlyArray<RevlogName>): Effect.Effect<Array<LoadedRevlog>, ReadError | CommitError> {
    return genWith(this, function* () {
      const loaded = yield* this.cache.load(names)
      for (const [at, name] of names.entries()) {
        if (this.revlogs.has(name)) continue
        const { damage, link } = endOf(loaded[at]!)
        // It may be another writer's unfinished append. The transaction will find out, so the cut stays in the spool.
        if (damage) {
          const repair = Effect.scoped(Effect.flatMap(openNamed(this.layout, name), ({ log }) => log.repair()))
          yield* Effect.catchTags(repair, {
            CannotStore: () => Effect.fail(damage),
            NodeCollision: () => Effect.fail(damage)
          })
          yield* loaded[at]!.refresh()
        }
        this.revlogs.set(name, {
          length: loaded[at]!.length,
          lastLink: damage ? Infinity : link,
          revisions: [],
          isInline: true
        })
      }
      return loaded
    })
  }

  /** Commits to the spool what has been added to a revlog. `revisions` are those, with the links that they were given. */
  commit(name: RevlogName, revlog: LoadedRevlog, revisions: ReadonlyArray<Spooled>): Effect.Effect<void, CommitError> {
    return Effect.map(revlog.commit(), () => {
      const spooled = this.revlogs.get(name)!
      const added = revisions.map(({ node, rev, offset, link }) => ({ node, rev, offset, link }))
      if (spooled.revisions.length === 0) spooled.revisions = added
      else for (const revision of added) spooled.revisions.push(revision)
      spooled.isInline = revlog.isInline
    })
  }

  /** Frees the memory of revlogs that nothing more will be added to. */
  unload(names: ReadonlyArray<RevlogName>): void {
    for (const name of names) this.cache.drop(name)
  }

  /**
   * Takes the spooled bytes over if the revlog is as it was, and else adds the revisions again. `linkOf` gives the true
   * link for a spooled one. It fails with `Conflict` if they build on what is no longer there.
   */
  addTo(
    handles: WriterHandles,
    name: RevlogName,
    changesets: number,
    linkOf: (spooled: number) => number
  ): AddRevisions {
    return genWith(this, function* () {
      const [{ length, lastLink, revisions, isInline }, key] = [
        this.revlogs.get(name)!,
        keyOf(handles.layout, `${name}.i`)
      ]
      const patches = revisions.flatMap(({ rev, offset, link }): Array<Patch> =>
        name === changelogName || rev < length || linkOf(link) === link
          ? []
          : [[rev * v1EntrySize + (isInline ? offset : 0) + linkPosition, linkOf(link)]]
      )
      const mayAdopt = lastLink < changesets && this.spool.changes.has(key)
      if (mayAdopt && (yield* handles.transaction.adopt(key, patches))) return !isInline

      const log = yield* revlogOn(handles, name)
      yield* requireIntactEnd(handles.layout, log, changesets)
      yield* Effect.catchIf(
        this.addAgain(name, log, (link) => (name === changelogName ? undefined : linkOf(link))),
        ({ _tag }) => _tag === "StaleSnapshot" || _tag === "RevisionNotFound" || _tag === "InvalidArgument",
        () => Effect.fail(new Conflict({ key }))
      )
      handles.filelogs.drop(name)
      return !(yield* log.info()).inline
    }).pipe(Effect.scoped)
  }

  private addAgain(
    name: RevlogName,
    target: Revlog.Revlog,
    linkOf: (spooled: number) => number | undefined
  ): Effect.Effect<void, WriteError, Scope.Scope> {
    return genWith(this, function* () {
      const [{ log }, { revisions }] = [yield* openNamed(this.layout, name), this.revlogs.get(name)!]
      const [from, to] = [yield* loadedOf(log), yield* loadedOf(target)]
      if (isFilelog(name) && isStreamed(Math.max(longestText(from), longestText(to)))) {
        for (const { node, rev, link } of revisions) {
          if (rev >= from.length || from.entry(rev).node !== node) return yield* new Conflict({ key: log.key })
          yield* appendCopy(from, rev, to, linkOf(link)!)
        }
        return
      }

      const nodeAt = (rev: number) => (rev < 0 ? Effect.succeed(nullNode) : Effect.map(log.entry(rev), (it) => it.node))
      const deltasOf = Effect.fnUntraced(function* (batch: ReadonlyArray<Spooled>) {
        const deltas: Array<Revlog.NewDelta> = []
        for (const [at, { entry, base, delta }] of (yield* log.storedDeltas(batch.map(({ rev }) => rev))).entries()) {
          const [node, isCensored] = [batch[at]!.node, (entry.flags & RevisionFlags.censored) !== 0]
          if (entry.node !== node) return yield* new Conflict({ key: log.key })
          const [p1, p2] = [yield* nodeAt(entry.p1), yield* nodeAt(entry.p2)]
          deltas.push({ node, p1, p2, base: yield* nodeAt(base), delta, isCensored, link: linkOf(batch[at]!.link) })
        }
        return deltas
      })
      const batches: Array<Array<Spooled>> = []
      let size = Infinity
      for (const revision of revisions) {
        if (size >= batchBytes) size = (batches.push([]), 0)
        batches.at(-1)!.push(revision)
        size += 8 * (yield* log.entry(revision.rev)).chunkLength + v1EntrySize
      }
      const commit = (some: ReadonlyArray<ReadonlyArray<Spooled>>) =>
        target.transaction((it) => Effect.forEach(some, (batch) => Effect.flatMap(deltasOf(batch), it.addDeltas)))
      // The changelog's first commit is the one at which the changesets show.
      yield* name === changelogName ? commit(batches) : Effect.forEach(batches, (batch) => commit([batch]))
    })
  }
}

const revlogOn = (
  { layout, changelog, manifest }: WriterHandles,
  name: RevlogName
): Effect.Effect<Revlog.Revlog, OpenError, Scope.Scope> =>
  name === changelogName || name === manifestName
    ? Effect.succeed(name === changelogName ? changelog : manifest)
    : openRevlog(layout, name, { create: true })
