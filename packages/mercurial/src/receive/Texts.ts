import { genWith } from "#effect"
import * as Result from "#effect/Result"
import type { ByteRange, Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Stage } from "../adding/Stage.js"
import type { Reading } from "../history/Reader.js"
import { TextPool } from "../texts/TextPool.js"

/** Where the delta of a revision lies in the stage. */
export interface Staged extends ByteRange {
  /** A node stands for a revision that the repository has; `undefined` for the empty text. */
  readonly base: Staged | Node | undefined
  /** The number of deltas under it in the stage and their bytes, its own included. */
  readonly depth: number
  readonly weight: number
  readonly isCensored: boolean
}

/** Makes the texts of one revlog at a time from staged deltas. */
export class Texts extends TextPool<Staged | Node> {
  private readStored: ((node: Node) => Reading<Uint8Array>) | undefined

  constructor(private readonly stage: Stage) {
    super()
  }

  turnTo(readStored: (node: Node) => Reading<Uint8Array>): void {
    this.clear()
    this.readStored = readStored
  }

  load(wanted: Staged | Node | undefined): Reading<Uint8Array> {
    if (wanted === undefined || this.has(wanted)) return Effect.succeed(this.get(wanted))
    if (typeof wanted === "string")
      return Effect.map(this.readStored!(wanted), (text) => this.keep(wanted, { text, memory: undefined }))
    return genWith(this, function* () {
      const deltas: Array<Uint8Array> = []
      let link: Staged | Node | undefined = wanted
      for (; typeof link === "object" && !this.has(link); link = link.base)
        deltas.push(this.stage.peek(link) ?? (yield* this.stage.read(link)))
      return this.keep(wanted, Result.getOrThrow(this.apply(yield* this.load(link), deltas.reverse(), false)))
    })
  }
}
