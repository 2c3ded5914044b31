import type { ByteStoreService, CommitError, StoreError } from "@revlog/core"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** Where a repository is, or is to be. `{ store }` is enough; `placeOnDisk` also follows shares. */
export interface Place {
  readonly store: ByteStoreService
  /** The folder of `store` that holds `.hg`. Default: its root. */
  readonly prefix?: string | undefined
  /** What messages call the place, such as its path or URL. */
  readonly name?: string | undefined
  /** Identifies the place, as an absolute path does, so that a later copy recognises its source. Default: `name`. */
  readonly id?: string | undefined
  /** Finds the repository whose `.hg` is `sharedPath`, as a share's `.hg/sharedpath` has it. That text is untrusted. */
  readonly follow?: ((sharedPath: string) => Effect.Effect<Place, StoreError>) | undefined
  /** Holds Mercurial's lock at a key of `store` until the scope closes. `FsStore` needs none of these: give them for a store of your own that `hg` can open. */
  readonly lock?:
    | ((key: string, options?: { readonly makesFolders?: boolean }) => Effect.Effect<void, CommitError, Scope.Scope>)
    | undefined
  /** When the scope closes, gives a replaced file a later second than it had, or a running `hg serve` may miss the change. */
  readonly replacing?: ((key: string) => Effect.Effect<void, never, Scope.Scope>) | undefined
  /** Who holds Mercurial's lock at a key of `store`, unless that process is known to be dead. */
  readonly lockHolder?: ((key: string) => Effect.Effect<string | undefined>) | undefined
  /** Removes that lock, whoever holds it. */
  readonly breakLock?: ((key: string) => Effect.Effect<void, CommitError>) | undefined
  /** Removes a folder of `store` in one step, with all that is in it. Its key ends with a slash. */
  readonly removeFolder?: ((key: string) => Effect.Effect<void, CommitError>) | undefined
}
