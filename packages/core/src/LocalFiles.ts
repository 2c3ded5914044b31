import { Service } from "#effect"

/** A key that is a file which other programs on this machine can open. */
export interface LocalFile {
  /** The `FileSystem` that it lies in. Core does not depend on that type. */
  readonly fs: unknown
  readonly path: string
  /** How many milliseconds the store waits for a lock. */
  readonly lockTimeout: number
}

/**
 * Provided around `open` to learn whether a key is a local file. It is a service, so that no wrapper of the store can
 * hide it.
 */
export class LocalFiles extends Service("revlog/LocalFiles")<
  LocalFiles,
  { readonly report: (file: LocalFile) => void }
>() {}
