/** How `log` shows index entries and changesets. */
import { type Entry, RevisionFlags } from "@revlog/core"
import type { GraphNode } from "../history/GraphNode.js"
import type { ChangesetWithRefs } from "../history/refs.js"
import type { Palette } from "../terminal/colour.js"
import { escapeControls } from "../terminal/escape.js"
import { formatBytes } from "../terminal/units.js"

/** The three ways to list revisions of one kind. */
export interface Listing<A extends GraphNode> {
  readonly heading: string
  readonly row: (revision: A) => string
  readonly graphLabel: (revision: A) => string
  readonly json: (revision: A) => unknown
}

export const shortNode = (node: string): string => node.slice(0, 12)

const flagNames = (flags: number): string => {
  const known = Object.entries(RevisionFlags).filter(([, bit]) => flags & bit)
  const others = known.reduce((rest, [, bit]) => rest & ~bit, flags)
  return [...known.map(([name]) => name), ...(others ? [`0x${others.toString(16).padStart(4, "0")}`] : [])].join(",")
}

const revWidth = (length: number): number => Math.max(3, String(length - 1).length)

export const entryListing = (length: number, palette: Palette): Listing<Entry> => {
  const width = revWidth(length)
  const columns = (rev: string, node: string, numbers: Array<string | number>, flags: string): string => {
    const widths = [width, width, Math.max(6, width), 10, 9]
    return [rev.padStart(width), node, ...numbers.map((cell, at) => String(cell).padStart(widths[at]!)), flags]
      .join("  ")
      .trimEnd()
  }
  return {
    heading: palette.bold(columns("rev", "node".padEnd(12), ["p1", "p2", "link", "size", "stored"], "flags")),
    row: ({ chunkLength, flags, link, node, p1, p2, rev, size }) =>
      columns(
        String(rev),
        palette.yellow(shortNode(node)),
        [p1, p2, link, size < 0 ? "?" : size, chunkLength],
        flagNames(flags)
      ),
    graphLabel: ({ flags, node, rev, size }) =>
      `${rev}:${palette.yellow(shortNode(node))}  ${size < 0 ? "" : formatBytes(size)}  ${flagNames(flags)}`.trimEnd(),
    json: ({ flags, link, node, p1, p2, rev, size }) => ({ rev, node, p1, p2, link, size, flags })
  }
}

/** In the committer's own time zone. */
export const formatDate = ({ offset, time }: Pick<ChangesetWithRefs, "time" | "offset">): string => {
  const date = new Date((time - offset) * 1000)
  return Number.isNaN(date.getTime()) ? String(time) : date.toISOString().replace(/T(\d+:\d+).*/, " $1")
}

/** Without the address. */
export const shortUser = (user: string): string => escapeControls(user.replace(/(?<=\S) <[^<]*>$/, ""))

const refsOf = ({ bookmarks, phase, tags }: ChangesetWithRefs): string =>
  [
    ...(phase === undefined || phase === "public" ? [] : [phase]),
    ...bookmarks.map((name) => `bookmark ${name}`),
    ...tags.map((name) => `tag ${name}`)
  ].join(", ")

export const changesetListing = (length: number, palette: Palette): Listing<ChangesetWithRefs> => {
  const width = revWidth(length)
  const about = (changeset: ChangesetWithRefs): string => {
    const [branch, refs] = [changeset.branch, refsOf(changeset)]
    return [
      palette.yellow(shortNode(changeset.node)),
      palette.dim(formatDate(changeset)),
      palette.cyan(shortUser(changeset.user).padEnd(16)),
      ...(branch === "default" ? [] : [palette.green(`[${escapeControls(branch)}]`)]),
      escapeControls(changeset.description.split(/\r?\n/, 1)[0]!),
      ...(refs === "" ? [] : [palette.green(`(${escapeControls(refs)})`)])
    ].join("  ")
  }
  return {
    heading: palette.bold(
      ["rev".padStart(width), "node".padEnd(12), "date".padEnd(16), "user".padEnd(16), "summary"].join("  ")
    ),
    row: (changeset) => `${String(changeset.rev).padStart(width)}  ${about(changeset)}`,
    graphLabel: (changeset) => `${changeset.rev}:${about(changeset)}`,
    json: (changeset) => changeset
  }
}
