/** How `annotate` shows lines. */
import type { Repository } from "@revlog/mercurial"
import { byteStringOf } from "@revlog/mercurial/internal"
import type { Palette } from "../terminal/colour.js"
import { escapeLine, toJson } from "../terminal/escape.js"
import { formatDate, shortNode, shortUser } from "./history.js"

type Lines = ReadonlyArray<Repository.AnnotatedLine>

/** What to show besides the changeset's number. */
export interface Columns {
  readonly user: boolean
  readonly changeset: boolean
  readonly date: boolean
}

/** By the changeset's number. */
const labelsOf = (lines: Lines, columns: Columns): Map<number, string> => {
  const rows = Array.from(new Set(lines.map(({ changeset }) => changeset)), (changeset) => {
    const cells = [
      columns.user && shortUser(changeset.user),
      String(changeset.rev),
      columns.changeset && shortNode(changeset.node),
      columns.date && formatDate(changeset)
    ]
    return { rev: changeset.rev, cells: cells.filter((cell) => cell !== false) }
  })
  const widths = rows[0]?.cells.map((_, at) => rows.reduce((width, { cells }) => Math.max(width, cells[at]!.length), 0))
  return new Map(
    rows.map(({ cells, rev }) => [rev, `${cells.map((cell, at) => cell.padStart(widths![at]!)).join(" ")}:`])
  )
}

/** As Latin-1, so that the file's bytes come through unchanged. */
export function* annotationBytes(lines: Lines, columns: Columns): Generator<string> {
  const labels = labelsOf(lines, columns)
  for (const { changeset, text } of lines) yield byteStringOf(`${labels.get(changeset.rev)} ${text.replace(/\n$/, "")}`)
}

export function* annotationForTerminal(lines: Lines, columns: Columns, palette: Palette): Generator<string> {
  const labels = labelsOf(lines, columns)
  for (const { changeset, text } of lines)
    yield `${palette.yellow(labels.get(changeset.rev)!)} ${escapeLine(text.replace(/\r?\n$/, ""))}`
}

export function* annotationJson(lines: Lines): Generator<string> {
  for (const [at, { changeset, path, text }] of lines.entries()) {
    const { node, offset, rev, time, user } = changeset
    yield toJson({ line: at + 1, rev, node, user, time, offset, path, text })
  }
}
