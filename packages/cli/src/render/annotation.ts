/** How `annotate` shows lines. */
import type { Annotation, Origin } from "../annotate/annotateFile.js"
import { textOf } from "../terminal/bytes.js"
import type { Palette } from "../terminal/colour.js"
import { escapeLine, toJson } from "../terminal/escape.js"
import { formatDate, shortNode, shortUser } from "./history.js"

/** What to show besides the changeset's number. */
export interface Columns {
  readonly user: boolean
  readonly changeset: boolean
  readonly date: boolean
}

const decode = (line: string): string => textOf(Buffer.from(line, "latin1"))

const labelsOf = (origins: ReadonlyArray<Origin>, columns: Columns): Map<Origin, string> => {
  const rows = [...new Set(origins)].map((origin) => {
    const { changeset } = origin
    const cells = [
      columns.user && shortUser(changeset),
      String(changeset.rev),
      columns.changeset && shortNode(changeset.node),
      columns.date && formatDate(changeset)
    ]
    return { origin, cells: cells.filter((cell) => cell !== false) }
  })
  const widths = rows[0]?.cells.map((_, at) => rows.reduce((width, { cells }) => Math.max(width, cells[at]!.length), 0))
  return new Map(
    rows.map(({ cells, origin }) => [origin, `${cells.map((cell, at) => cell.padStart(widths![at]!)).join(" ")}:`])
  )
}

/** As Latin-1, so that the file's bytes come through unchanged. */
export function* annotationBytes({ lines, origins }: Annotation, columns: Columns): Generator<string> {
  const labels = labelsOf(origins, columns)
  for (const [at, origin] of origins.entries())
    yield `${Buffer.from(labels.get(origin)!).toString("latin1")} ${lines.at(at).replace(/\n$/, "")}`
}

export function* annotationForTerminal(
  { lines, origins }: Annotation,
  columns: Columns,
  palette: Palette
): Generator<string> {
  const labels = labelsOf(origins, columns)
  for (const [at, origin] of origins.entries())
    yield `${palette.yellow(labels.get(origin)!)} ${escapeLine(decode(lines.at(at)).replace(/\r?\n$/, ""))}`
}

export function* annotationJson({ lines, origins }: Annotation): Generator<string> {
  for (const [at, { changeset, path }] of origins.entries()) {
    const { node, offset, rev, time, user } = changeset
    yield toJson({ line: at + 1, rev, node, user: textOf(user), time, offset, path, text: decode(lines.at(at)) })
  }
}
