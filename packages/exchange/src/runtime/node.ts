/** `#runtime` under Node. `portable.ts` has the same names for a browser. */
export { unbzip2 } from "./bzip2.js"
export { nodeTransport as defaultTransport } from "./nodeTransport.js"
