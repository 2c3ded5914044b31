/** Core's WebAssembly, in AssemblyScript. `pnpm wasm` compiles it into `src/platform/wasm/binary.ts`. */
export { INPUT, MAX_INPUT, MAX_OUTPUT, OUTPUT } from "./buffers"
export { deflate } from "./deflate"
export { inflate } from "./inflate"
export { unzstd } from "./unzstd"
export { zstd } from "./zstd"
