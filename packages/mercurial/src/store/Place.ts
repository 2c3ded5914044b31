import type { ByteStoreService, CommitError, StoreError } from "@revlog/core"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** Where a repository is, or is to be. `{ store }` is enough; `placeOnDisk` fills in the rest for a folder. */
export interface Place {
  readonly store: ByteStoreService
  /** The folder of `store` that holds `.hg`. Default: its root. */
  readonly prefix?: string | undefined
  /** What messages call the place, such as its path or URL. */
  readonly name?: string | undefined
  /** Finds the repository whose `.hg` is `sharedPath`, as a share's `.hg/sharedpath` has it. That text is untrusted. */
  readonly follow?: ((sharedPath: string) => Effect.Effect<Place, StoreError>) | undefined
  /** Holds Mercurial's lock at a key of `store` until the scope closes. Give it wherever `hg` may be running. */
  readonly lock?: ((key: string) => Effect.Effect<void, CommitError, Scope.Scope>) | undefined
}
