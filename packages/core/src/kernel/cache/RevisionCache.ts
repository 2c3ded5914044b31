/** What a value costs beyond its bytes: its objects, and its slot in the map. */
const OVERHEAD = 300

/**
 * An LRU cache of values, mostly by revision, bounded in bytes. The newest value always stays, however large it is.
 * `lru-cache` takes four times as long until V8 has optimised it, and this is on the path of every read.
 */
export class RevisionCache<A, Key = number> {
  private readonly values = new Map<Key, A>()
  used = 0

  constructor(
    public capacity: number,
    private readonly sizeOf: (value: A) => number,
    /**
     * Told of each evicted value. It is an object because a new closure for each cache would deoptimise every caller.
     */
    private readonly owner?: { recycle(value: A): void }
  ) {}

  /** Looks a value up without marking it as recently used. */
  peek(key: Key): A | undefined {
    return this.values.get(key)
  }

  get(key: Key): A | undefined {
    const value = this.values.get(key)
    if (value !== undefined) {
      this.values.delete(key)
      this.values.set(key, value)
    }
    return value
  }

  set(key: Key, value: A): void {
    this.delete(key)
    const cost = this.sizeOf(value) + OVERHEAD
    if (this.used + cost > this.capacity) {
      // Evicts a tenth at once, since finding a `Map`'s oldest key gets slower with each deletion.
      for (const oldest of this.values.keys()) {
        if (this.used + cost <= this.capacity * 0.9) break
        this.delete(oldest)
      }
    }
    this.values.set(key, value)
    this.used += cost
  }

  delete(key: Key): void {
    const value = this.take(key)
    if (value !== undefined) this.owner?.recycle(value)
  }

  /** Removes a value without recycling it. */
  take(key: Key): A | undefined {
    const value = this.values.get(key)
    if (value === undefined) return undefined
    this.values.delete(key)
    this.used -= this.sizeOf(value) + OVERHEAD
    return value
  }
}
