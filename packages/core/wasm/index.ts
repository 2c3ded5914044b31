/** Core's WebAssembly, in AssemblyScript. `pnpm wasm` compiles it into `src/platform/wasm/binary.ts`. */
export { deflate } from "./deflate"
export { inflate } from "./inflate"
export { INPUT, MAX_INPUT, MAX_OUTPUT, OUTPUT } from "./zlibFormat"
