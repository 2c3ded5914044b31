import prettyBytes from "pretty-bytes"

/** `1,234,567`. The first call to `Intl.NumberFormat` takes 40 ms, as long as a small command. */
export const formatCount = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",")

/** `1 revision`, `2 revisions`. */
export const counted = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`

/** Up to three significant digits, for numbers of at least one. */
export const formatRatio = (ratio: number): string =>
  ratio >= 99.95 ? formatCount(ratio) : String(Number(ratio.toFixed(ratio >= 10 ? 1 : 2)))

/** `512 B`, `1.5 kB`, `2.91 GB`. */
export const formatBytes = (bytes: number): string => prettyBytes(Math.round(bytes))

/** `0:07`, `12:05`, `1:02:03`. */
export const formatClock = (seconds: number): string => {
  const whole = Math.ceil(seconds)
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60]
  const twoDigits = (part: number): string => String(part).padStart(2, "0")
  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`
}

/** Ascending numbers as `1-4, 7, 9-12`, cut short after a few runs. */
export const formatRuns = (numbers: ReadonlyArray<number>): string => {
  const runs: Array<[first: number, last: number]> = []
  for (const number of numbers) {
    const run = runs.at(-1)
    if (run?.[1] === number - 1) run[1] = number
    else runs.push([number, number])
  }
  const shown = runs.slice(0, 12).map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`))
  return shown.join(", ") + (runs.length > shown.length ? ", …" : "")
}

/** `part` of `whole`, as `12.5%`. */
export const formatPercent = (part: number, whole: number): string => `${((100 * part) / (whole || 1)).toFixed(1)}%`
