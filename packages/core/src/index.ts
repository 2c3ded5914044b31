export {
  ByteStore,
  type ByteStoreService,
  type CommitOptions,
  type HeldLock,
  type ListedKey,
  type LockControl,
  type OpenKeyOptions,
  type Snapshot
} from "./ByteStore.js"
export { checkKey } from "./checkKey.js"
export * as Delta from "./Delta.js"
export { Edit, type EditBytes } from "./Edit.js"
export { Engines } from "./Engines.js"
export type { Entry } from "./Entry.js"
export { ExternalTexts } from "./ExternalTexts.js"
export * as IndexEntry from "./IndexEntry.js"
export type { ByteRange } from "./kernel/bytes/ByteRange.js"
export type { Compression } from "./kernel/chunk/chunk.js"
export type { Compress, Decompress, EngineSet } from "./kernel/chunk/EngineSet.js"
export type { FormatName } from "./kernel/format/formats.js"
export { RevisionFlags } from "./kernel/format/RevisionFlags.js"
export { Node, nullNode } from "./Node.js"
export { nodeOf } from "./nodeOf.js"
export * as Revlog from "./Revlog.js"
export * from "./RevlogError.js"
export * as RevlogMetrics from "./RevlogMetrics.js"
export * from "./StoreError.js"
export * from "./StoreError.js"
