import { table } from "../render/table.js"
import { formatBytes, formatCount, formatPercent, formatRatio } from "../terminal/units.js"
import type { Palette } from "../terminal/colour.js"
import { describeFormat, type Kind, kindNames, type Share, type Spread, type Summary } from "./summary.js"

/** The lines that `stats` prints. */
export const statsReport = (summary: Summary, palette: Palette): Array<string> => {
  const { storedBytes, textBytes } = summary
  const size = (bytes: number): Array<string> => [formatBytes(bytes), formatPercent(bytes, storedBytes)]
  const share = (name: string, { bytes, revisions }: Share): Array<string> => [
    name,
    formatCount(revisions),
    ...size(bytes)
  ]
  const spread = (name: string, { max, mean }: Spread, format: (value: number) => string): Array<string> => [
    name,
    format(mean),
    format(max)
  ]
  const saving = textBytes > storedBytes ? `, ${formatRatio(textBytes / storedBytes)} times smaller` : ""
  const sections = [
    [
      ["Stored as", "revisions", "bytes", "share"],
      ...Object.entries(summary.kinds).map(([kind, part]) => share(kindNames[kind as Kind], part)),
      ["index", "", ...size(summary.indexBytes)]
    ],
    [
      ["Compression", "revisions", "bytes", "share"],
      ...Object.entries(summary.engines).flatMap(([engine, part]) => (part.revisions > 0 ? [share(engine, part)] : []))
    ],
    [
      ["To read one", "mean", "max"],
      spread("chain length", summary.chainLength, formatRatio),
      spread("chain bytes", summary.chainBytes, formatBytes),
      spread("read span", summary.span, formatBytes)
    ]
  ]
  // One table, so that the columns of all sections line up.
  const lines = table("lrrr", sections.flat())
  return [
    ...table("ll", [
      ["format", describeFormat(summary)],
      ["revisions", formatCount(summary.revisions)],
      ["text", formatBytes(textBytes)],
      ["stored", formatBytes(storedBytes) + saving]
    ]),
    ...sections.flatMap((rows) => ["", palette.bold(lines.shift()!), ...lines.splice(0, rows.length - 1)])
  ]
}
