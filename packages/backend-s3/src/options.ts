import type { DurationInput } from "#effect"
import type { S3Client } from "@aws-sdk/client-s3"

/** Where a store is, and how to reach it. */
export interface Options {
  readonly bucket: string
  /** The folder that keys are relative to, with or without a final slash. Default: the top of the bucket. */
  readonly prefix?: string | undefined
  /** The client to use, which the caller destroys. Default: one made from the usual `AWS_*` variables. */
  readonly client?: S3Client | undefined
  /** How long a request may go without progress. An upload gets more, for the bytes in buffers. Default 5 seconds. */
  readonly timeout?: DurationInput | undefined
  /** The most requests in flight at once. Default 48. */
  readonly concurrency?: number | undefined
}

/** Options of `gc`. Here `prefix` is a folder or a single key, whose `.i` may be left off. */
export interface GcOptions extends Options {
  /** Objects younger than this are spared. Any value is safe beside live writers, even zero. Default 1 hour. */
  readonly grace?: DurationInput | undefined
  /** Reports progress in keys. */
  readonly onProgress?: ((done: number, total: number) => void) | undefined
}

/** What `gc` did. */
export interface GcResult {
  /** The keys examined. A key so small that it is one object needs no examining. */
  readonly keys: number
  /** The keys whose segments were rewritten. */
  readonly compacted: number
  /** The objects deleted. */
  readonly deleted: number
  /** Their sizes, added up. */
  readonly deletedBytes: number
  /**
   * The unused objects that are left: they are younger than `grace`, or a writer was busy with them, or they are plain
   * objects that have changed since a key took them over.
   */
  readonly spared: number
}
