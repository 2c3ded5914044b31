/** For the other packages of this project. Nothing here is promised to stay. */
export { hunksBetween } from "./internal/diff/hunks.js"
export { isBinary } from "./internal/diff/Lines.js"
export {
  type ByteString,
  byteStringOf,
  hexOf,
  printable,
  textOf,
  toBytes,
  toByteString
} from "./internal/format/ByteString.js"
export { maxChangesetSize, maxPathLength } from "./internal/format/limits.js"
export { affectsOneFile } from "./internal/history/files.js"
export type { StoreFiles } from "./internal/StoreFiles.js"
export { recordedOf } from "./internal/history/changesetInfo.js"
export { isTextUnavailable } from "./internal/history/files.js"
export { areSame, byteOrder } from "./internal/format/ByteString.js"
export { retryStale } from "./internal/store/retries.js"
