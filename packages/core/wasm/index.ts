/** Core's WebAssembly, in AssemblyScript. `pnpm wasm` compiles it into `src/platform/wasm/binary.ts`. */
export { INPUT, MAX_INPUT, MAX_OUTPUT, OUTPUT } from "./buffers"
export { deflate } from "./deflate"
export { addDelta, beginFold, CHAIN, endFold, FOLDED, MAX_CHAIN, MAX_FOLDED } from "./fold"
export { inflate } from "./inflate"
export { sha1 } from "./sha1"
export { unzstd } from "./unzstd"
export { zstd } from "./zstd"
