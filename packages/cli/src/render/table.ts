/** Lines with their cells in columns. `alignments` has `l` or `r` for each column. */
export const table = (alignments: string, rows: ReadonlyArray<ReadonlyArray<string>>): Array<string> => {
  const widths = [...alignments].map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0)
  )
  const pad = (cell: string, column: number): string =>
    alignments[column] === "r" ? cell.padStart(widths[column]!) : cell.padEnd(widths[column]!)
  return rows.map((row) => row.map(pad).join("  ").trimEnd())
}
