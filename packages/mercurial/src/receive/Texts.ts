import { genWith } from "#effect"
import * as Result from "#effect/Result"
import { type ByteRange, Delta, type Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Stage } from "../adding/Stage.js"
import type { Reading } from "../history/Reader.js"
import { wholeTextIn } from "../texts/deltas.js"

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
const maxTexts = 64
const maxSpareBytes = 2 ** 23
const noBytes = new Uint8Array()

const weightOf = ({ text, memory = text }: Kept): number => memory.length + 256

/** Sizes are rounded up by no more than an eighth, so that texts which are alike can take each other's memory. */
const roomFor = (size: number): number => {
  const step = 2 ** Math.max(10, 28 - Math.clz32(size))
  return Math.ceil(size / step) * step
}

/** Makes the texts of one revlog at a time from staged deltas. Each lasts until another has been kept. */
export class Texts {
  /** The least lately used first. */
  private readonly kept = new Map<Staged | Node, Kept>()
  private bytes = 0
  /** By size. Fresh pages cost more than hashing them does. */
  private readonly spares = new Map<number, Array<Uint8Array>>()
  private spareBytes = 0
  private readStored: ((node: Node) => Reading<Uint8Array>) | undefined

  constructor(private readonly stage: Stage) {}

  turnTo(readStored: (node: Node) => Reading<Uint8Array>): void {
    for (const name of this.kept.keys()) this.release(name)
    this.readStored = readStored
  }

  has(name: Staged | Node): boolean {
    return this.kept.has(name)
  }

  /** One that it has; `undefined` stands for the empty text. */
  get(name: Staged | Node | undefined): Uint8Array {
    return name === undefined ? noBytes : this.keep(name, this.kept.get(name)!)
  }

  load(wanted: Staged | Node | undefined): Reading<Uint8Array> {
    if (wanted === undefined || this.has(wanted)) return Effect.succeed(this.get(wanted))
    if (typeof wanted === "string")
      return Effect.map(this.readStored!(wanted), (text) => this.keep(wanted, { text, memory: undefined }))
    return genWith(this, function* () {
      const deltas: Array<Uint8Array> = []
      let link: Staged | Node | undefined = wanted
      for (; typeof link === "object" && !this.kept.has(link); link = link.base)
        deltas.push(this.stage.peek(link) ?? (yield* this.stage.read(link)))
      return this.keep(wanted, Result.getOrThrow(this.apply(yield* this.load(link), deltas.reverse(), false)))
    })
  }

  /** If `mayShare`, the text can be a view of the delta. */
  apply(base: Uint8Array, deltas: ReadonlyArray<Uint8Array>, mayShare = true): Result.Result<Kept, Delta.BadDelta> {
    const whole = mayShare && base.length === 0 && wholeTextIn(deltas[0]!)
    if (whole) return Result.succeed({ text: whole, memory: undefined })
    let memory: Uint8Array | undefined
    const allocate = (size: number): Uint8Array => (memory = this.take(roomFor(size)))
    return Result.map(Delta.applyAll(base, deltas, allocate), (text) => ({ text, memory }))
  }

  keep(name: Staged | Node, kept: Kept): Uint8Array {
    this.drop(name)
    this.kept.set(name, kept)
    this.bytes += weightOf(kept)
    if (this.bytes > maxBytes || this.kept.size > maxTexts)
      for (const oldest of this.kept.keys()) {
        // Many at once, since to find the first of a map takes longer the more have been deleted.
        if ((this.bytes <= maxBytes && this.kept.size <= 0.75 * maxTexts) || oldest === name) break
        this.release(oldest)
      }
    return kept.text
  }

  /** Its memory goes to the next text. */
  release(name: Staged | Node): void {
    const memory = this.drop(name)?.memory
    if (!memory) return
    if (this.spareBytes > maxSpareBytes) {
      this.spares.clear()
      this.spareBytes = 0
    }
    const alike = this.spares.get(memory.length)
    if (alike) alike.push(memory)
    else this.spares.set(memory.length, [memory])
    this.spareBytes += memory.length
  }

  private take(size: number): Uint8Array {
    const spare = this.spares.get(size)?.pop()
    if (spare) this.spareBytes -= size
    return spare ?? new Uint8Array(size)
  }

  private drop(name: Staged | Node): Kept | undefined {
    const kept = this.kept.get(name)
    if (kept && this.kept.delete(name)) this.bytes -= weightOf(kept)
    return kept
  }
}
