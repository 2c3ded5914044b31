/** What a value costs beyond its bytes: its objects, and its slot in the map. */
const OVERHEAD = 300

/**
 * An LRU cache of values by revision, bounded in bytes. The newest value always stays, however large it is.
 * `lru-cache` takes four times as long until V8 has optimised it, and this is on the path of every read.
 */
export class RevisionCache<A> {
  private readonly values = new Map<number, A>()
  private used = 0

  constructor(
    public capacity: number,
    private readonly sizeOf: (value: A) => number,
    /**
     * Told of each evicted value. It is an object because a new closure for each cache would deoptimise every caller.
     */
    private readonly owner?: { recycle(value: A): void }
  ) {}

  /** Looks a value up without marking it as recently used. */
  peek(rev: number): A | undefined {
    return this.values.get(rev)
  }

  get(rev: number): A | undefined {
    const value = this.values.get(rev)
    if (value !== undefined) {
      this.values.delete(rev)
      this.values.set(rev, value)
    }
    return value
  }

  set(rev: number, value: A): void {
    this.delete(rev)
    const cost = this.sizeOf(value) + OVERHEAD
    if (this.used + cost > this.capacity) {
      // Evicts a tenth at once, since finding a `Map`'s oldest key gets slower with each deletion.
      for (const oldest of this.values.keys()) {
        if (this.used + cost <= this.capacity * 0.9) break
        this.delete(oldest)
      }
    }
    this.values.set(rev, value)
    this.used += cost
  }

  delete(rev: number): void {
    const value = this.take(rev)
    if (value !== undefined) this.owner?.recycle(value)
  }

  /** Removes a value without recycling it. */
  take(rev: number): A | undefined {
    const value = this.values.get(rev)
    if (value === undefined) return undefined
    this.values.delete(rev)
    this.used -= this.sizeOf(value) + OVERHEAD
    return value
  }
}
