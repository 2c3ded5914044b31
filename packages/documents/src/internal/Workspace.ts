import { catchAll, genWith, makeSemaphore } from "#effect"
import { type Node, nodeOf, nullNode } from "@revlog/core"
import type { FileNotFound, ReadRepositoryError, Repository } from "@revlog/mercurial"
import { areSame, isTextUnavailable } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"

export type Reading<A> = Effect.Effect<A, ReadRepositoryError | FileNotFound>

/** A document's file. */
export interface File {
  readonly version: Node
  readonly read: Reading<Uint8Array>
}

export interface Written extends File {
  readonly content: Uint8Array
}

/** What a transaction sees: one changeset, and its own writes. It notes all that it is asked, as preconditions. */
export class Workspace {
  /** Its own, without those of the transaction round it. `Stored` takes an earlier write back. */
  private readonly changes = new Map<string, Written | "Removed" | "Stored">()
  /** A fiber that outlives its transaction is on its own again. */
  isOpen = true
  /** Fibers of one transaction write one after another, or two updates of a document could lose one. */
  readonly exclusively: <A, E, R>(work: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R> =
    makeSemaphore(1).withPermits(1)

  constructor(
    readonly tree: Repository.Tree,
    readonly branch: string,
    /** Whether a file's revision has been censored. It is given only when a commit has met one, since it costs a read. */
    private readonly isErased?: ((path: string, version: Node) => Reading<boolean>) | undefined,
    /** The node that each file or folder had when it was looked at. */
    readonly reads = new Map<string, Node | null>(),
    private readonly outer?: Workspace
  ) {}

  /** All that it would commit. `undefined` is a removal. */
  writes(): Map<string, Written | undefined> {
    const writes = this.outer?.writes() ?? new Map<string, Written | undefined>()
    for (const [path, change] of this.changes)
      if (change === "Stored") writes.delete(path)
      else writes.set(path, change === "Removed" ? undefined : change)
    return writes
  }

  /** For a nested transaction, whose writes are dropped if it fails. What it has read still counts. */
  fork(): Workspace {
    return new Workspace(this.tree, this.branch, this.isErased, this.reads, this)
  }

  join({ changes }: Workspace): void {
    for (const [path, change] of changes) this.changes.set(path, change)
  }

  /** A file as it is stored, or with a final slash a folder. */
  stored(path: string): Reading<File | undefined> {
    return Effect.map(this.tree.stat(path), (entry) => {
      const version = Option.getOrUndefined(entry)?.node
      this.reads.set(path, version ?? null)
      return version && { version, read: this.tree.read(path) }
    })
  }

  file(path: string): Reading<File | undefined> {
    return Effect.suspend(() => {
      const change = this.changes.get(path)
      if (change === undefined && this.outer) return this.outer.file(path)
      return change === undefined || change === "Stored"
        ? this.stored(path)
        : Effect.succeed(change === "Removed" ? undefined : change)
    })
  }

  /** Gives the version that the file will have. To write what is stored is no change. */
  write(path: string, content: Uint8Array): Reading<Node> {
    return genWith(this, function* () {
      const old = yield* this.stored(path)
      const oldContent =
        old &&
        (yield* catchAll(old.read, (error) =>
          isTextUnavailable(error) ? Effect.succeed(undefined) : Effect.fail(error)
        ))
      if (areSame(oldContent, content)) return (this.changes.set(path, "Stored"), old!.version)
      // The commit requires the old version, so the new one is its child.
      const version = nodeOf(content, old?.version ?? nullNode, nullNode)
      // A censored revision cannot be made again. With one more line end, the same value is another revision.
      if (this.isErased && (yield* this.isErased(path, version)))
        return yield* this.write(path, new Uint8Array([...content, 10]))
      this.changes.set(path, { version, content, read: Effect.succeed(content) })
      return version
    })
  }

  remove(path: string): Reading<void> {
    return Effect.map(this.stored(path), (old) => void this.changes.set(path, old ? "Removed" : "Stored"))
  }
}
