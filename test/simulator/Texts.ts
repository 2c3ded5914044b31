import { type Random, seeded } from "../support/random.js"
import { textOf, utf8 } from "../support/text.js"

const noise = seeded(0).bytes(2 ** 19)
const LABEL_SIZE = 5

/** Every text of a schedule starts with a label of its own. Two or three large ones split a revlog. */
export class Texts {
  private readonly byLabel = new Map<string, Uint8Array>()

  get(label: string) {
    return this.byLabel.get(label)!
  }

  /** Returns its label. Half are edits of an earlier one, so that deltas form chains. */
  make(random: Random): string {
    if (this.byLabel.size > 0 && random.chance(0.4)) return this.makeLike(random.pick([...this.byLabel.keys()]))
    const start = random.below(2 ** 18)
    return this.labelled(noise.subarray(start, start + random.pick([40, 2000, 45_000, 70_000, 135_000])))
  }

  /** Another of the same length. */
  makeLike(label: string): string {
    return this.labelled(this.get(label))
  }

  makeSmall(): string {
    return this.labelled(noise.subarray(0, 40))
  }

  private labelled(body: Uint8Array): string {
    const label = `t${this.byLabel.size}`
    const text = body.slice()
    text.set(utf8(label.padEnd(LABEL_SIZE)))
    this.byLabel.set(label, text)
    return label
  }
}

export const labelOf = (text: Uint8Array) => textOf(text.subarray(0, LABEL_SIZE)).trim()
