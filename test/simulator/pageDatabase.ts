/** A model of the database under the stores for SQL and IndexedDB. */
import type { Page, PageDatabase, Row, Swap, Upload } from "@revlog/core/internal"
import * as Effect from "effect/Effect"

export const modelDatabase = (onWrite = () => {}) => {
  const [rows, runs, uploads] = [
    new Map<string, Row>(),
    new Map<string, Array<Uint8Array>>(),
    new Map<string, Upload>()
  ]
  const add = ({ run, index, bytes }: Page) => {
    const pages = runs.get(run) ?? runs.set(run, []).get(run)!
    if (pages.push(bytes.slice()) !== index + 1) throw new Error("A page was written twice, or after a gap.")
  }
  const cut = (start: number, run: string) => (start === 0 ? runs.delete(run) : runs.get(run)?.splice(start))
  const discard = (isChosen: (upload: Upload) => boolean) =>
    uploads.forEach((upload, run) => isChosen(upload) && uploads.delete(run) && cut(0, run))
  const make = ({ key, row, ...swap }: Swap) => {
    if ((rows.get(key)?.version ?? "") !== swap.version || !swap.uploads.every((run) => uploads.has(run))) return false
    if (row) rows.set(key, row)
    else rows.delete(key)
    for (const run of swap.uploads) uploads.delete(run)
    swap.cuts.forEach(cut)
    swap.added.forEach(add)
    if (swap.erases) discard((upload) => upload.key === key)
    return (onWrite(), true)
  }
  const database: PageDatabase = {
    get: (key) => Effect.sync(() => rows.get(key)),
    list: (prefix, after = "") =>
      Effect.sync(() =>
        [...rows.keys()]
          .filter((key) => key.startsWith(prefix) && key > after && rows.get(key)!.isListed)
          .sort()
          .slice(0, 3)
          .map((key) => ({ key, version: rows.get(key)!.version }))
      ),
    read: (run, start, end) => Effect.sync(() => runs.get(run)?.slice(start, end) ?? []),
    swap: (swaps) => Effect.sync(() => swaps.map(make)),
    upload: (upload, pages) =>
      Effect.sync(
        () =>
          (pages[0]!.index === 0 || uploads.has(upload.run)) &&
          (uploads.set(upload.run, upload), pages.forEach(add), true)
      ),
    discard: (which) =>
      Effect.sync(() => discard(({ run, time }) => ("run" in which ? run === which.run : time < which.time)))
  }
  const objects = () =>
    new Map<string, Uint8Array>([
      ...Array.from(rows, ([key, { state }]) => [key, state] as const),
      ...Array.from(runs, ([run, pages]) => [run, Buffer.concat(pages)] as const)
    ])
  return { database, rows, runs, uploads, objects }
}
