/** What one changegroup may hold. A few bytes of a delta can name much, and all that is named is remembered until the end. */

const maxima = {
  revisions: 10_000_000,
  "paths and folders": 2_000_000,
  "bytes in its paths": 2 ** 27,
  "mentions of files": 30_000_000,
  "bytes in revisions that come twice": 2 ** 32
}

export class LimitCounter {
  /** What there is too much of, once there is. */
  excess: string | undefined
  private readonly counts = new Map<keyof typeof maxima, number>()

  add(kind: keyof typeof maxima, count = 1): void {
    const sum = (this.counts.get(kind) ?? 0) + count
    this.counts.set(kind, sum)
    if (sum > maxima[kind]) this.excess ??= `it has more than ${maxima[kind]} ${kind}; take it in parts`
  }
}
