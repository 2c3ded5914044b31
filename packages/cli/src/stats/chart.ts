import { formatCount } from "../terminal/units.js"

/** One value for each revision. The page's style sheet gives each `colour` class its look. */
export interface Series {
  readonly name: string
  readonly colour: string
  readonly values: ReadonlyArray<number>
}

export interface Chart {
  /** `ranges` shades each column from its least to its greatest value. `dots` leaves zeros out, on a log scale. */
  readonly style: "ranges" | "areas" | "dots"
  readonly series: ReadonlyArray<Series>
  readonly format: (value: number) => string
}

const frame = { width: 560, height: 200, left: 54, right: 546, top: 8, bottom: 178 }

interface Axis {
  readonly ticks: ReadonlyArray<number>
  readonly place: (value: number) => number
}

/** A whole step of 1, 2 or 5 times a power of ten that cuts `span` into at most `parts`. */
const roundStep = (span: number, parts: number): number => {
  const least = Math.max(1, span / parts)
  const power = 10 ** Math.floor(Math.log10(least))
  return power * [1, 2, 5, 10].find((multiple) => multiple * power >= least)!
}

const steps = (count: number, at: (index: number) => number): Array<number> =>
  Array.from({ length: count + 1 }, (_, index) => at(index))

const heightOf = (fraction: number): number =>
  Math.round(10 * (frame.bottom - fraction * (frame.bottom - frame.top))) / 10

const linearAxis = (max: number): Axis => {
  const step = roundStep(max, 5)
  const count = Math.max(1, Math.ceil(max / step))
  return { ticks: steps(count, (index) => index * step), place: (value) => heightOf(value / (count * step)) }
}

const logAxis = (max: number): Axis => {
  const powers = Math.max(1, Math.ceil(Math.log10(max)))
  return { ticks: steps(powers, (power) => 10 ** power), place: (value) => heightOf(Math.log10(value) / powers) }
}

/** Each revision has an equal slice of the width; this is where that of `rev` starts. */
const leftOf = (rev: number, length: number): number =>
  Math.round(10 * (frame.left + (rev / length) * (frame.right - frame.left))) / 10

/** At most one column for each unit of width, so the page is as small for a million revisions as for a thousand. */
const columnsOf = (values: ReadonlyArray<number>): Array<{ from: number; to: number; min: number; max: number }> => {
  const count = Math.min(values.length, frame.right - frame.left)
  return Array.from({ length: count }, (_, column) => {
    const start = Math.floor((column * values.length) / count)
    const end = Math.floor(((column + 1) * values.length) / count)
    const slice = values.slice(start, end)
    return {
      from: leftOf(start, values.length),
      to: leftOf(end, values.length),
      min: slice.reduce((a, b) => Math.min(a, b)),
      max: slice.reduce((a, b) => Math.max(a, b))
    }
  })
}

const drawBand = ({ colour, values }: Series, axis: Axis, style: "ranges" | "areas"): string => {
  const columns = columnsOf(values)
  const top = `M${frame.left} ${axis.place(columns[0]!.max)}${columns.map(({ max, to }) => `V${axis.place(max)}H${to}`).join("")}`
  if (style === "areas") return `<path class="area ${colour}" d="${top}V${frame.bottom}H${frame.left}Z"/>`
  const back = columns.toReversed().map(({ from, min }) => `V${axis.place(min)}H${from}`)
  return `<path class="range ${colour}" d="${top}${back.join("")}Z"/><path class="line ${colour}" d="${top}"/>`
}

const drawDots = ({ colour, values }: Series, axis: Axis): string => {
  const onGrid = (position: number): number => 2 * Math.round(position / 2)
  const dots = new Set<string>()
  values.forEach((value, rev) => {
    if (value > 0) dots.add(`M${onGrid(leftOf(rev + 0.5, values.length))} ${onGrid(axis.place(value))}h0`)
  })
  return `<path class="dots ${dots.size > 300 ? "dense " : ""}${colour}" d="${[...dots].join("")}"/>`
}

/** An SVG of the series over the revisions, the first at the back. There must be a revision. */
export const drawChart = ({ format, series, style }: Chart, title: string): string => {
  const length = series[0]!.values.length
  const max = Math.max(...series.map(({ values }) => values.reduce((a, b) => Math.max(a, b), 1)))
  const axis = style === "dots" ? logAxis(max) : linearAxis(max)
  const revStep = roundStep(length, 7)
  return [
    `<svg viewBox="0 0 ${frame.width} ${frame.height}" role="img" aria-label="${title}">`,
    ...axis.ticks.map(
      (tick) =>
        `<path class="grid" d="M${frame.left} ${axis.place(tick)}H${frame.right}"/>` +
        `<text x="${frame.left - 7}" y="${axis.place(tick)}" dy="4" text-anchor="end">${format(tick)}</text>`
    ),
    ...steps(Math.floor((length - 1) / revStep), (index) => index * revStep).map(
      (rev) =>
        `<text x="${leftOf(rev + 0.5, length)}" y="${frame.height - 5}" text-anchor="middle">${formatCount(rev)}</text>`
    ),
    ...series.map((one) => (style === "dots" ? drawDots(one, axis) : drawBand(one, axis, style))),
    "</svg>"
  ].join("\n")
}
