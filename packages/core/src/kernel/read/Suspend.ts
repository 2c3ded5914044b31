import type { ByteRange } from "../bytes/ByteRange.js"
import type { RangeReader } from "./RangeReader.js"

export type StepResult = IteratorResult<Promise<unknown> | void>

export type Need =
  | { readonly _tag: "Ranges"; readonly reader: RangeReader; readonly missing: ReadonlyArray<ByteRange> }
  | { readonly _tag: "Engine"; readonly engine: "zlib" | "zstd"; readonly load: () => Promise<void> }
  /** Long work has paused at `first`, and `advance` takes it a step further. */
  | { readonly _tag: "Time"; readonly first: StepResult; readonly advance: () => StepResult }
  | { readonly _tag: "ExternalText"; readonly rev: number; readonly pointer: Uint8Array }

/**
 * Thrown by code that finds what it needs in memory nearly every time, when it does not. The shell supplies the need
 * and runs that code again, so it changes nothing but caches until it has all that it needs.
 *
 * It is not an `Error`, whose stack would cost more than the read.
 */
export class Suspend {
  constructor(readonly need: Need) {}
}
