import * as Either from "effect/Either"
import * as Option from "effect/Option"
import type { ParseError } from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { type ChangedFile, ChangedFiles } from "./ChangedFiles.js"
import { Sidedata } from "./Sidedata.js"

/** The key under which a changeset's sidedata holds its changed files. */
export const changedFilesKey = 12

const mattersToCopyTracing = ({ action, copy }: ChangedFile): boolean =>
  copy !== undefined || action === "removed" || action === "merged" || action === "salvaged"

/** The options of `add` that record `files` with a changeset, and set the has-copies flag if they call for it. */
export const changedFilesOptions = (
  files: ChangedFiles
): Either.Either<{ readonly sidedata: Uint8Array; readonly hasCopies: boolean }, ParseError> =>
  Schema.encodeEither(ChangedFiles)(files).pipe(
    Either.flatMap((block) => Schema.encodeEither(Sidedata)(new Map([[changedFilesKey, block]]))),
    Either.map((sidedata) => ({ sidedata, hasCopies: files.some(mattersToCopyTracing) }))
  )

/** The changed files in what `log.sidedata(rev)` gives, or `None` if it does not record them. */
export const changedFilesIn = (sidedata: Uint8Array): Either.Either<Option.Option<ChangedFiles>, ParseError> =>
  Either.flatMap(Schema.decodeEither(Sidedata)(sidedata), (values) => {
    const block = values.get(changedFilesKey)
    return block ? Either.map(Schema.decodeEither(ChangedFiles)(block), Option.some) : Either.right(Option.none())
  })
