import type { ByteRange } from "@revlog/core"
import type { Pack } from "./Content.js"
import { sizes } from "./sizes.js"

const missesBeforeReadAhead = 2
const missesRemembered = 16

/** Decides what a cache miss fetches: its own range, or also the rest of one window of its pack. */
export class ReadAhead {
  /** The windows of the latest misses. */
  private misses: Array<string> = []
  /** The bytes asked for since a window was last read whole. A miss counts as the bytes that a request is worth. */
  private demand = Infinity

  /** Counts bytes that were asked for, whether or not they were cached. */
  noteRead(length: number): void {
    this.demand += length
  }

  widen({ name, size }: Pack, { start, end }: ByteRange): ByteRange {
    if (size <= sizes.smallPack) return { start: 0, end: size }
    const wasWhole = (window: number): boolean => this.misses.includes(`${name}/${window}/whole`)
    const [first, last] = [Math.floor(start / sizes.readAhead), Math.floor((end - 1) / sizes.readAhead)]
    // A range across a boundary counts for the window that a scan in either direction is entering.
    const window = wasWhole(last) ? first : last
    const earlier = this.misses.filter((it) => it === `${name}/${window}`).length

    // One short read can miss in several windows, and must not fetch each of them whole.
    const isDue = this.demand >= missesBeforeReadAhead * sizes.request
    const isWhole = isDue && (wasWhole(window - 1) || earlier >= missesBeforeReadAhead)
    this.demand = isWhole ? 0 : this.demand + sizes.request
    this.misses = [`${name}/${window}${isWhole ? "/whole" : ""}`, ...this.misses.slice(0, missesRemembered - 1)]
    if (!isWhole) return { start, end }
    return {
      start: Math.min(start, window * sizes.readAhead),
      end: Math.max(end, Math.min(size, (window + 1) * sizes.readAhead))
    }
  }
}
