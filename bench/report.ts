import { formatCount } from "../packages/cli/src/terminal/units.js"

/** Some significant digits, or all before the point. */
export const figure = (value: number, digits = 3): string =>
  value >= 100 ? formatCount(value) : String(Number(value.toPrecision(digits)))

export const median = (values: ReadonlyArray<number>): number => values.toSorted((a, b) => a - b)[values.length >> 1]!

/** Of several rounds. Other work on the machine only ever adds time. */
export const best = (times: ReadonlyArray<number>): number => Math.min(...times)

export const geometricMean = (values: ReadonlyArray<number>): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length)

type Cell = string | number | { readonly toString: () => string }

/** In Markdown, with numbers to the right. */
export const printTable = (
  title: string,
  heads: ReadonlyArray<string>,
  rows: ReadonlyArray<ReadonlyArray<Cell>>
): void => {
  const cells = [heads, ...rows].map((row) =>
    row.map((cell) => (typeof cell === "number" ? figure(cell) : String(cell)))
  )
  const widths = heads.map((_, column) => Math.max(3, ...cells.map((row) => row[column]!.length)))
  const isNumeric = (column: number): boolean => typeof rows[0]![column] !== "string"
  const line = (row: ReadonlyArray<string>): string =>
    `| ${row.map((cell, column) => cell[isNumeric(column) ? "padStart" : "padEnd"](widths[column]!)).join(" | ")} |`
  const rule = widths.map((width, column) => "-".repeat(width - 1) + (isNumeric(column) ? ":" : "-"))
  console.log([`\n### ${title}\n`, ...cells.toSpliced(1, 0, rule).map(line)].join("\n"))
}
