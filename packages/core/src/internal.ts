/** For the other packages of this project. Nothing here is promised to stay. */
export { sameBytes } from "#platform"
export { atOnce } from "./kernel/Steps.js"
export { giveWay } from "./shell/waiting.js"
export { type LocalFile, LocalFiles } from "./LocalFiles.js"
export { coalesce } from "./kernel/bytes/coalesce.js"
export { mapPlain } from "./shell/batches.js"
export { type IndexSnapshot, indexSnapshotOf } from "./shell/IndexSnapshot.js"
export { type LoadedRevlog, loadRevlog } from "./shell/LoadedRevlog.js"
