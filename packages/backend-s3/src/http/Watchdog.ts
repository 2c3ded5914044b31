/** A timeout on lack of progress, which distinguishes a slow request from a dead one. */

/** Under Bun 1.3, a stream that is piped into a request stops for good after a megabyte. */
export const canStreamUploads = process.versions.bun === undefined

/** The operating system buffers this much of an upload, and shows no progress while it sends that. */
const maxUnseenBytes = canStreamUploads ? 4 * 2 ** 20 : Infinity
/** Buffered bytes are given the time that they would need on a slow line that all uploads share. */
const slowestBytesPerMilli = 16_384 / 1000
const maxAllowanceMillis = 5 * 60_000
/** Time for someone to type a password, or to touch a key. */
const credentialsMillis = 5 * 60_000
/**
 * After the process was busy, timers fire before pending input is seen. So a timeout is checked once more after this
 * delay.
 */
const recheckMillis = 20
const longestTimer = 2 ** 31 - 1

export class Watchdog {
  /** Whether the request has been handed to the network. Until then the SDK is finding credentials. */
  hasStarted = false
  private readonly unseenBytes: number
  private lastProgress = performance.now()
  /** The most uploads that have shared the line with this one, itself included. */
  private sharers = 0
  private timer: ReturnType<typeof setTimeout>

  constructor(
    private readonly timeoutMillis: number,
    /** The uploads in flight, oldest first. */
    private readonly uploads: Set<Watchdog>,
    uploadSize: number,
    private readonly giveUp: () => void
  ) {
    this.unseenBytes = Math.min(uploadSize, maxUnseenBytes)
    this.timer = this.checkIn(this.timeLeft())
  }

  start(): void {
    this.hasStarted = true
    if (this.unseenBytes > 0) {
      this.uploads.add(this)
      for (const upload of this.uploads) upload.sharers = Math.max(upload.sharers, this.uploads.size)
    }
    this.progress()
    clearTimeout(this.timer)
    this.timer = this.checkIn(this.timeoutMillis)
  }

  progress(): void {
    this.lastProgress = performance.now()
  }

  /** Ends the upload. Later ones count that as progress, since they may have been queued behind it. */
  answered(): void {
    let isLater = false
    for (const upload of this.uploads) {
      if (isLater) upload.progress()
      isLater ||= upload === this
    }
    this.uploads.delete(this)
    this.progress()
  }

  stop(): void {
    clearTimeout(this.timer)
    this.uploads.delete(this)
  }

  private timeLeft(): number {
    const allowed = this.hasStarted
      ? this.timeoutMillis + this.allowance()
      : Math.max(this.timeoutMillis, credentialsMillis)
    return this.lastProgress + allowed - performance.now()
  }

  private allowance(): number {
    if (!this.uploads.has(this)) return 0
    const queued = [...this.uploads].reduce((sum, { unseenBytes }) => sum + unseenBytes, 0)
    return Math.min(Math.max(this.unseenBytes * this.sharers, queued) / slowestBytesPerMilli, maxAllowanceMillis)
  }

  private checkIn(millis: number, isRecheck = false): ReturnType<typeof setTimeout> {
    return setTimeout(
      () => {
        const left = this.timeLeft()
        if (left <= 0 && isRecheck) return this.giveUp()
        this.timer = left > 0 ? this.checkIn(Math.min(left, this.timeoutMillis)) : this.checkIn(recheckMillis, true)
      },
      Math.min(millis, longestTimer)
    )
  }
}
