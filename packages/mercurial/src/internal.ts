/** For the other packages of this project. Nothing here is promised to stay. */
export { matchByLongestRuns } from "./internal/merge/longestRuns.js"
export { numberLines } from "./internal/merge/numberLines.js"
export { maxChangesetSize, maxPathLength } from "./internal/format/limits.js"
export { type ByteString, byteStringOf, hexOf, toBytes, toByteString } from "./internal/format/ByteString.js"
export type { StoreFiles } from "./internal/StoreFiles.js"
