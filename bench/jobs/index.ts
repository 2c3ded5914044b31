export * from "./synthetic.js"
export * from "./workloads.js"
export { diffCase } from "./diffs.js"
export { addsPerSecond } from "./concurrency.js"
