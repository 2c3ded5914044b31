export { type ChangedFile, ChangedFiles } from "./ChangedFiles.js"
export { changedFilesIn, changedFilesKey, changedFilesOptions } from "./revision.js"
export { Sidedata } from "./Sidedata.js"
