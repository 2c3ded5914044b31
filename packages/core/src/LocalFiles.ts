import { Service } from "#effect"

/** A key that is a file which other programs on this machine can open. */
export interface LocalFile {
  /** The `FileSystem` that it lies in. Core does not depend on that type. */
  readonly fs: unknown
  readonly path: string
  /** How many milliseconds the store waits for a lock. */
  readonly lockTimeout: number
}

/** Provided to `open` to learn whether a key is a local file. As a service, it passes through any wrapper of the store. */
export class LocalFiles extends Service("revlog/LocalFiles")<
  LocalFiles,
  { readonly report: (file: LocalFile) => void }
>() {}
