import { figure, geometricMean, median } from "./report.js"

/** How many times as fast as a peer we are, in each round of a run. */
export class Ratio {
  constructor(private readonly rounds: ReadonlyArray<number>) {}

  static ofTimes(theirs: ReadonlyArray<number>, ours: ReadonlyArray<number>): Ratio {
    return new Ratio(theirs.map((time, round) => time / ours[round]!))
  }

  static ofRates(theirs: ReadonlyArray<number>, ours: ReadonlyArray<number>): Ratio {
    return Ratio.ofTimes(ours, theirs)
  }

  /** The geometric mean, round by round. */
  static mean(ratios: ReadonlyArray<Ratio>): Ratio {
    return new Ratio(ratios[0]!.rounds.map((_, round) => geometricMean(ratios.map(({ rounds }) => rounds[round]!))))
  }

  get median(): number {
    return median(this.rounds)
  }

  get range(): readonly [low: number, high: number] {
    return [Math.min(...this.rounds), Math.max(...this.rounds)]
  }

  toString(): string {
    return `${figure(this.median, 2)} (${this.range.map((it) => figure(it, 2)).join("–")})`
  }
}
