/** For the other packages of this project. Nothing here is promised to stay. */
export { matchByLongestRuns } from "./lines/longestRuns.js"
export { numberLines } from "./lines/numberLines.js"
export { maxChangesetSize, maxPathLength } from "./texts/limits.js"
