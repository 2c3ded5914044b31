import { flatMap, map, type Result, succeed } from "#effect/Result"
import { decodeResult, encodeResult, type SchemaError } from "#effect/schema"
import * as Option from "effect/Option"
import { type ChangedFile, ChangedFiles } from "./ChangedFiles.js"
import { Sidedata } from "./Sidedata.js"

/** The key under which a changeset's sidedata holds its changed files. */
export const changedFilesKey = 12

const mattersToCopyTracing = ({ action, copy }: ChangedFile): boolean =>
  copy !== undefined || action === "removed" || action === "merged" || action === "salvaged"

/** The options of `add` that record `files` with a changeset, and set the has-copies flag if they call for it. */
export const changedFilesOptions = (
  files: ChangedFiles
): Result<{ readonly sidedata: Uint8Array; readonly hasCopies: boolean }, SchemaError> =>
  encodeResult(ChangedFiles)(files).pipe(
    flatMap((block) => encodeResult(Sidedata)(new Map([[changedFilesKey, block]]))),
    map((sidedata) => ({ sidedata, hasCopies: files.some(mattersToCopyTracing) }))
  )

/** The changed files in what `log.sidedata(rev)` gives, or `None` if it does not record them. */
export const changedFilesIn = (sidedata: Uint8Array): Result<Option.Option<ChangedFiles>, SchemaError> =>
  flatMap(decodeResult(Sidedata)(sidedata), (values) => {
    const block = values.get(changedFilesKey)
    return block ? map(decodeResult(ChangedFiles)(block), Option.some) : succeed(Option.none())
  })
