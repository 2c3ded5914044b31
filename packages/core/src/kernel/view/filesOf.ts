import { docketSize, PARTS } from "../format/docket.js"
import { sizesOf } from "./Container.js"
import type { View } from "./View.js"

/** The files that exist, the key first, with the bytes of each that belong to whole revisions. */
export const filesOf = ({
  container,
  totals,
  exists,
  hasHeader,
  found
}: View): Array<{ file: string; size: number }> => {
  const { key, docket, files } = container
  const sizes = sizesOf(container, totals)
  const parts = PARTS.filter((part) => found[part] !== undefined).map((part) => ({
    file: files[part]!,
    size: sizes[part]
  }))
  if (!docket || !exists) return parts
  return [{ file: key, size: hasHeader ? docketSize(docket) : 0 }, ...parts]
}
