import { genWith } from "#effect"
import * as Result from "#effect/Result"
import { type ByteRange, Delta, type Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Stage } from "../adding/Stage.js"
import type { Reading } from "../history/Reader.js"

/** Where the delta of a revision lies in the stage. */
export interface Staged extends ByteRange {
  /** A node stands for a revision that the repository has; `undefined` for the empty text. */
  readonly base: Staged | Node | undefined
  /** The number of deltas under it in the stage and their bytes, its own included. */
  readonly depth: number
  readonly weight: number
  readonly isCensored: boolean
}

/** A text, in `memory` if that can be used again. */
interface Kept {
  readonly text: Uint8Array
  readonly memory: Uint8Array | undefined
}

const maxBytes = 24 * 2 ** 20
const hunkHeaderSize = 12
const noBytes = new Uint8Array()

const weightOf = ({ text, memory = text }: Kept): number => memory.length + 256

/** Makes the texts of one revlog from staged deltas. Each lasts until another has been kept. */
export class Texts {
  /** The least lately used first. */
  private readonly kept = new Map<Staged | Node, Kept>()
  private bytes = 0
  /** Fresh pages cost more than hashing them does. */
  private spare: Uint8Array | undefined

  constructor(
    private readonly stage: Stage,
    private readonly readStored: (node: Node) => Reading<Uint8Array>
  ) {}

  get(wanted: Staged | Node | undefined): Reading<Uint8Array> {
    if (wanted === undefined) return Effect.succeed(noBytes)
    const kept = this.kept.get(wanted)
    if (kept) return Effect.succeed(this.keep(wanted, kept))
    if (typeof wanted === "string")
      return Effect.map(this.readStored(wanted), (text) => this.keep(wanted, { text, memory: undefined }))
    return genWith(this, function* () {
      const deltas: Array<Uint8Array> = []
      let link: Staged | Node | undefined = wanted
      for (; typeof link === "object" && !this.kept.has(link); link = link.base)
        deltas.push(this.stage.peek(link) ?? (yield* this.stage.read(link)))
      return this.keep(wanted, Result.getOrThrow(this.apply(yield* this.get(link), deltas.reverse(), false)))
    })
  }

  /** If `mayShare`, the text can be a view of the delta. */
  apply(base: Uint8Array, deltas: ReadonlyArray<Uint8Array>, mayShare = true): Result.Result<Kept, Delta.BadDelta> {
    const [delta = noBytes] = deltas
    if (mayShare && base.length === 0) {
      const [hunk] = Result.getOrUndefined(Delta.hunks(delta)) ?? []
      if (hunk?.end === 0 && hunk.bytes.length === delta.length - hunkHeaderSize)
        return Result.succeed({ text: hunk.bytes, memory: undefined })
    }
    let memory: Uint8Array | undefined
    const allocate = (size: number): Uint8Array => {
      const { spare } = this
      this.spare = undefined
      const fits = spare && spare.length >= size && spare.length <= 2 * size + 1024
      return (memory = fits ? spare : new Uint8Array(size + Math.min(size >>> 4, 2 ** 20)))
    }
    return Result.map(Delta.applyAll(base, deltas, allocate), (text) => ({ text, memory }))
  }

  keep(name: Staged | Node, kept: Kept): Uint8Array {
    this.drop(name)
    this.kept.set(name, kept)
    this.bytes += weightOf(kept)
    for (const [oldest, { memory }] of this.kept) {
      if (this.bytes <= maxBytes || oldest === name) break
      this.drop(oldest)
      this.spare = memory ?? this.spare
    }
    return kept.text
  }

  private drop(name: Staged | Node): void {
    const kept = this.kept.get(name)
    if (kept && this.kept.delete(name)) this.bytes -= weightOf(kept)
  }
}
