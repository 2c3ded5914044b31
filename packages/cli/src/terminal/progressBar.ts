import { formatBytes, formatClock, formatCount } from "./units.js"

export interface Progress {
  /** What is being done, such as `verifying`. */
  readonly label: string
  /** `bytes`, or the plural of what is counted. */
  readonly unit: string
  readonly done: number
  readonly total: number
  readonly seconds: number
}

/** One line narrower than `columns`: a line that wraps cannot be drawn over. */
export const progressBar = ({ done, label, seconds, total, unit }: Progress, columns: number): string => {
  const amount = unit === "bytes" ? formatBytes : formatCount
  const fraction = total > 0 ? Math.min(1, done / total) : 0
  const rate = seconds > 0 ? done / seconds : 0
  const figures = [
    `${amount(done)}/${amount(total)}${unit === "bytes" ? "" : ` ${unit}`}`,
    `${amount(rate)}/s`,
    `${rate > 0 ? formatClock(Math.max(0, total - done) / rate) : "-:--"} left`
  ].join("  ")
  // The width ignores the figures, which change, so that the bar stands still.
  const width = Math.min(30, columns - label.length - 52)
  const filled = Math.round(fraction * width)
  const bar = width >= 5 ? `${"█".repeat(filled)}${"░".repeat(width - filled)} ` : ""
  return `${label} ${bar}${String(Math.floor(fraction * 100)).padStart(3)}%  ${figures}`.slice(0, columns - 1)
}
