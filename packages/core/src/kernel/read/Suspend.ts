import type { ByteRange } from "../bytes/ByteRange.js"
import type { RangeReader } from "./RangeReader.js"

export type StepResult = IteratorResult<Promise<unknown> | void>

export type Need =
  | { readonly _tag: "Ranges"; readonly reader: RangeReader; readonly missing: ReadonlyArray<ByteRange> }
  | { readonly _tag: "Engine"; readonly engine: "zlib" | "zstd"; readonly load: () => Promise<void> }
  /** A long computation has yielded `first`, and `advance` runs its next step. */
  | { readonly _tag: "Time"; readonly first: StepResult; readonly advance: () => StepResult }
  | { readonly _tag: "ExternalText"; readonly rev: number; readonly pointer: Uint8Array }

/**
 * Thrown when kernel code needs something that is not in memory. The shell supplies the need and runs the code again,
 * so the code must change nothing but caches before it has all that it needs.
 *
 * It is not an `Error`, since capturing a stack would cost more than the read.
 */
export class Suspend {
  constructor(readonly need: Need) {}
}
