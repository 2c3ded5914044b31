import type { Compression, Revlog } from "@revlog/core"
import { counted, formatBytes, formatCount, formatPercent, formatRatio } from "../terminal/units.js"
import { escapeControls } from "../terminal/escape.js"
import { type Chart, drawChart, type Series } from "./chart.js"
import { styleSheet } from "./styleSheet.js"
import { describeFormat, type Kind, kindNames, type Summary } from "./summary.js"

type Revisions = ReadonlyArray<Revlog.RevisionStats>

/** Some of the revisions, as a legend names them. */
interface Group {
  readonly name: string
  readonly colour: string
  readonly has: (revision: Revlog.RevisionStats) => boolean
}

const ofKind = (kind: Kind, colour: string): Group => ({
  name: kindNames[kind],
  colour,
  has: (revision) => revision.kind === kind
})

const ofEngine = (engine: Compression, colour: string): Group => ({
  name: engine === "none" ? "uncompressed" : engine,
  colour,
  has: (revision) => revision.compression === engine
})

const kinds = [ofKind("delta", "blue"), ofKind("snapshot", "green"), ofKind("full", "orange")]
const engines = [ofEngine("zlib", "purple"), ofEngine("zstd", "gold"), ofEngine("none", "grey")]

const escapeHtml = (text: string): string =>
  escapeControls(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)

const legend = (items: ReadonlyArray<{ readonly name: string; readonly colour: string }>): string =>
  `<ul class="legend">${items.map(({ colour, name }) => `<li><i class="${colour}"></i>${name}</li>`).join("")}</ul>`

/** For each group that has members, the length of their chunks, and zero for the other revisions. */
const chunksBy = (groups: ReadonlyArray<Group>, revisions: Revisions): Array<Series> =>
  groups
    .filter(({ has }) => revisions.some(has))
    .map(({ colour, has, name }) => ({
      name,
      colour,
      values: revisions.map((one) => (has(one) ? one.chunkLength : 0))
    }))

/** Running totals, each on top of those after it. */
const stacked = (series: ReadonlyArray<Series>): Array<Series> =>
  series.map((one, layer) => {
    const layers = series.slice(layer)
    let total = 0
    return {
      ...one,
      values: one.values.map((_, rev) => (total += layers.reduce((sum, { values }) => sum + values[rev]!, 0)))
    }
  })

const plot = (title: string, note: string, chart: Chart): string =>
  `<section><h2>${title}</h2><p>${note}</p>\n${drawChart(chart, title)}\n${legend(chart.series)}</section>`

const plots = (revisions: Revisions): Array<string> => {
  const series = (name: string, colour: string, field: "size" | "chainLength" | "chainBytes" | "span"): Series => ({
    name,
    colour,
    values: revisions.map((revision) => Math.max(0, revision[field]))
  })
  const chainBytes = series("stored bytes of its chain", "blue", "chainBytes")
  return [
    plot("Text against stored size", "Each text, and the bytes that it is rebuilt from.", {
      style: "ranges",
      series: [series("text", "orange", "size"), chainBytes],
      format: formatBytes
    }),
    plot("Growth", "The chunks stored up to each revision.", {
      style: "areas",
      series: stacked(chunksBy(kinds, revisions)),
      format: formatBytes
    }),
    plot("Chain length", "The deltas applied to read each revision.", {
      style: "ranges",
      series: [series("deltas", "blue", "chainLength")],
      format: formatCount
    }),
    plot("Chunks and snapshots", "What each revision adds to the file, on a log scale.", {
      style: "dots",
      series: chunksBy(kinds, revisions),
      format: formatBytes
    }),
    plot("Read span", "From a chain's first byte to its last, gaps included.", {
      style: "ranges",
      series: [series("span", "purple", "span"), chainBytes],
      format: formatBytes
    }),
    plot("Compression engines", "The chunks stored up to each revision, by engine.", {
      style: "areas",
      series: stacked(chunksBy(engines, revisions)),
      format: formatBytes
    })
  ]
}

const figures = ({ chainLength, kinds, revisions, span, storedBytes, textBytes }: Summary): string => {
  const figure = (name: string, value: string, note: string): string =>
    `<div><dt>${name}</dt><dd>${value}<small>${note}</small></dd></div>`
  const saving = textBytes > storedBytes ? `${formatRatio(textBytes / storedBytes)} times smaller` : "index included"
  return [
    figure("Revisions", formatCount(revisions), counted(kinds.full.revisions, "full text")),
    figure("Text", formatBytes(textBytes), `${formatBytes(textBytes / Math.max(1, revisions))} on average`),
    figure("Stored", formatBytes(storedBytes), saving),
    figure("Longest chain", formatCount(chainLength.max), `${formatRatio(chainLength.mean)} on average`),
    figure("Widest read span", formatBytes(span.max), `${formatBytes(span.mean)} on average`)
  ].join("\n")
}

const breakdown = ({ indexBytes, kinds, storedBytes }: Summary): string => {
  const parts = [
    { name: kindNames.full, colour: "orange", bytes: kinds.full.bytes },
    { name: kindNames.snapshot, colour: "green", bytes: kinds.snapshot.bytes },
    { name: kindNames.delta, colour: "blue", bytes: kinds.delta.bytes },
    { name: "index", colour: "grey", bytes: indexBytes }
  ].filter(({ bytes }) => bytes > 0)
  const bar = parts.map(({ bytes, colour }) => `<i class="${colour}" style="flex: ${bytes}"></i>`).join("")
  const labels = parts.map(({ bytes, colour, name }) => ({
    colour,
    name: `${name} <b>${formatBytes(bytes)}</b> (${formatPercent(bytes, storedBytes)})`
  }))
  return `<section style="grid-column: 1 / -1"><h2>Where the bytes go</h2><div class="bar">${bar}</div>${legend(labels)}</section>`
}

/** One page that needs no script and no other file. */
export const statsPage = (name: string, summary: Summary, revisions: Revisions): string => `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escapeHtml(name)}: revlog stats</title>
<style>${styleSheet}</style>
</head>
<body>
<h1>${escapeHtml(name)}</h1>
<p>Format ${describeFormat(summary)}. ${revisions.length > 0 ? "Plots run over the revisions, oldest at the left." : "It is empty."}</p>
<dl>${figures(summary)}</dl>
<main>
${revisions.length > 0 ? [breakdown(summary), ...plots(revisions)].join("\n") : ""}
</main>
</body>
</html>
`
