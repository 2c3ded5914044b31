import type { Ratio } from "./Ratio.js"
import { figure } from "./report.js"

const [WIDTH, LEFT, RIGHT, ROW, TOP] = [760, 250, 50, 22, 52]
const ticks = [1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8]

const xOf = (ratio: number): number => {
  const place = Math.log2(ratio / ticks[0]!) / (ticks.length - 1)
  return Math.round(LEFT + (WIDTH - LEFT - RIGHT) * Math.max(0, Math.min(1, place)))
}

const text = (x: number, y: number, content: string, attributes = ""): string =>
  `<text x="${x}" y="${y}"${attributes}>${content.replace(/[&<>]/g, (it) => `&#${it.charCodeAt(0)};`)}</text>`

const bar = (y: number, label: string, { median, range: [low, high] }: Ratio): string => {
  const [from, to] = [xOf(1), xOf(median)]
  const fill = median >= 1 ? "#2e7d6b" : "#c8743a"
  return [
    text(24, y + 4, label),
    `<rect x="${Math.min(from, to)}" y="${y - 7}" width="${Math.abs(to - from)}" height="14" fill="${fill}"/>`,
    `<path d="M${xOf(low)} ${y}H${xOf(high)}M${xOf(low)} ${y - 3}v6M${xOf(high)} ${y - 3}v6" stroke="#222"/>`,
    text(WIDTH - 10, y + 4, figure(median, 2), ' text-anchor="end"')
  ].join("")
}

/** The ratios of a run as bars on a logarithmic scale, under the peer that each is measured against. */
export class Chart {
  private readonly peers = new Map<string, Array<readonly [string, Ratio]>>()

  add(peer: string, label: string, ratio: Ratio): void {
    this.peers.set(peer, [...(this.peers.get(peer) ?? []), [label, ratio]])
  }

  toSvg(): string {
    let y = TOP - ROW
    const rows = [...this.peers].flatMap(([peer, bars]) => [
      text(10, (y += ROW + 6) + 4, `Beside ${peer}`, ' font-weight="bold"'),
      ...bars.map(([label, ratio]) => bar((y += ROW), label, ratio))
    ])
    const height = y + ROW
    const grid = ticks.map(
      (tick) =>
        `<path d="M${xOf(tick)} ${TOP - 6}V${height - 8}" stroke="${tick === 1 ? "#222" : "#ddd"}"/>` +
        text(xOf(tick), TOP - 12, tick < 1 ? `1/${1 / tick}` : `${tick}`, ' text-anchor="middle"')
    )
    return [
      `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" font-family="sans-serif" font-size="13" fill="#222">`,
      `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
      text(10, 18, "Times as fast: the median of the rounds, and their range"),
      ...grid,
      ...rows,
      "</svg>\n"
    ].join("\n")
  }
}
