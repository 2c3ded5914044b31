export { conformance, type ConformanceCase } from "./conformance.js"
export { type Fault, type StoreCall, withFaults } from "./withFaults.js"
