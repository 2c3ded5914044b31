/** For the other packages of this project. Nothing here is promised to stay. */
export { sameBytes } from "#platform"
export { runSteps } from "./kernel/Steps.js"
export { timeSliceExpired, yieldToEventLoop } from "./shell/eventLoop.js"
export { type LocalFile, LocalFiles } from "./LocalFiles.js"
export { coalesce } from "./kernel/bytes/coalesce.js"
export { mapPlain } from "./shell/mapPlain.js"
export { type IndexSnapshot, indexSnapshotOf } from "./shell/IndexSnapshot.js"
export { loadedOf, type LoadedRevlog, loadRevlog } from "./shell/LoadedRevlog.js"
export { deferredNodeOf } from "./nodeOf.js"
export type { UnderLock } from "./shell/LockReservation.js"
export { RevlogCheck } from "./shell/RevlogCheck.js"
export { readDelta, readSidedata, withText } from "./shell/queries.js"
export { readText } from "./shell/queries.js"
export { storedDeltas } from "./shell/storedDeltas.js"
export { traced } from "./shell/telemetry.js"
export { forEachPooled } from "./shell/forEachPooled.js"
export { dropCaches } from "./shell/dropCaches.js"
export { once } from "./shell/once.js"
export { type Backoff, backOff } from "./shell/backOff.js"
export { retry, whileHeld } from "./shell/retry.js"
export { allocate, hexOf as hexAt } from "#platform"
export type { Page, PageDatabase, Row, Swap, Upload } from "./paged/PageDatabase.js"
export { pagedStore } from "./paged/pagedStore.js"
export { SharedCache } from "./shell/SharedCache.js"
export type { Trust } from "./shell/load.js"
export { openDeflater } from "#platform"
export type { Encoder } from "./platform/Platform.js"
export { openZstdEncoder } from "./platform/streams/zstd.js"
export { inflating, type RefuseStream, unzstd } from "./streaming/decoders.js"
export { type Source, startingWith, unbatched, visiting } from "./streaming/Source.js"
export { SourceReader } from "./streaming/SourceReader.js"
export { joiningExtents, lengthOf, sliceExtents } from "./kernel/bytes/extents.js"
export { fullTextHeader, oneHunk, wholeTextIn } from "./kernel/delta/encodeDelta.js"
export { fromBatches } from "./shell/streams.js"
export { PIECE_SIZE, streamRange } from "./shell/changes/pieces.js"
export { appendCopy, appendStreamed } from "./streaming/append.js"
export type { EntryFields } from "./streaming/StreamedCommit.js"
export { fetchShortChunks, inPieces, streamChunk } from "./streaming/chunks.js"
export { streamSizes } from "./streaming/sizes.js"
export {
  checkingDelta,
  maxDeltasAtOnce,
  summarize,
  summarizeAll,
  type TextSummary,
  type WholeDelta
} from "./streaming/summaries.js"
export {
  type DeltaSource,
  isStreamed,
  longestText,
  storedBaseOf,
  streamPatched,
  streamText
} from "./streaming/texts.js"
export { HEADER as HUNK_HEADER_SIZE } from "./kernel/delta/hunks.js"
