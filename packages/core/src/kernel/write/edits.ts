/**
 * Builds the edits of a commit. Their order matters for crash safety: data before index when growing, and index before
 * data when truncating.
 */
import { noBytes } from "../bytes/bytes.js"
import { encodeDocket, endingOf, PARTS, type PerPart, perPart } from "../format/docket.js"
import { type Container, sizesOf, type Totals } from "../view/Container.js"
import type { View } from "../view/View.js"

/** One change to one file. `Bytes` is whatever else may stand for bytes, such as a stream. */
export type FileEdit<Bytes = never> =
  | { readonly _tag: "Append"; readonly file: string; readonly bytes: Uint8Array | Bytes }
  | { readonly _tag: "Replace"; readonly file: string; readonly bytes: Uint8Array | Bytes }
  | { readonly _tag: "Truncate"; readonly file: string; readonly size: number }
  | { readonly _tag: "Remove"; readonly file: string }

/** The edits of a commit, and the view that results. */
export interface CommitPlan<Bytes = never> {
  readonly edits: ReadonlyArray<FileEdit<Bytes>>
  readonly next: View
  /** Whether it takes a censored text out of the files. */
  readonly erases?: boolean
}

const docketEdits = (container: Container, totals: Totals): Array<FileEdit> => {
  const { key, header, docket } = container
  if (!docket) return []
  const sizes = sizesOf(container, totals)
  const files = perPart((part) => ({ ...docket.files[part], size: sizes[part] }))
  return [{ _tag: "Replace", file: key, bytes: encodeDocket(header.format.version, { ...docket, files }) }]
}

/** Appends `content` to the files, or replaces them with it, after which they hold `totals`. */
export const writeEdits = <Bytes = never>(
  how: "Append" | "Replace",
  container: Container,
  content: PerPart<Uint8Array | Bytes>,
  totals: Totals
): Array<FileEdit<Bytes>> => {
  const edits: Array<FileEdit<Bytes>> = docketEdits(container, totals)
  for (const part of PARTS) {
    const file = container.files[part]
    if (file !== undefined) edits.unshift({ _tag: how, file, bytes: content[part] })
  }
  return edits
}

/** Shortens each file that is longer than `totals` needs. */
export const trimEdits = ({ container, found }: View, totals: Totals): Array<FileEdit> => {
  const sizes = sizesOf(container, totals)
  return PARTS.filter((part) => (found[part] ?? 0) > sizes[part]).map((part) => ({
    _tag: "Truncate",
    file: container.files[part]!,
    size: sizes[part]
  }))
}

/** Cuts the revlog back to `totals`. */
export const cutEdits = (view: View, totals: Totals): Array<FileEdit> => {
  const file = view.container.key
  const edits = [...docketEdits(view.container, totals), ...trimEdits(view, totals)]
  if (edits[0]?.file === file) return edits
  // Only the data is too long, but a commit must name its key.
  const size = view.found.index
  return [size === undefined ? { _tag: "Replace", file, bytes: noBytes } : { _tag: "Truncate", file, size }, ...edits]
}

/** Removes the files of a view, retired ones too, but for those that `next` has a use for. */
export const removeEdits = ({ container: old, settings }: View, next?: Container): Array<FileEdit> => {
  const retired = PARTS.flatMap((part) => (old.docket?.retired[part] ?? []).map((file) => endingOf(part, file)))
  const files = new Set([old.key, ...Object.values(old.files), ...retired.map(settings.companionKey)])
  if (next) for (const kept of [next.key, ...Object.values(next.files)]) files.delete(kept)
  // A strip can leave an empty data file beside an index that is inline again.
  else if (!old.docket) files.add(settings.companionKey(".d"))
  return [...files].flatMap((file) => (file === undefined ? [] : [{ _tag: "Remove", file }]))
}
