import { once } from "node:events"
import { createRequire } from "node:module"
import { Worker } from "node:worker_threads"
import type { CompressAside } from "../../kernel/chunk/EngineSet.js"
import { loadWasmZstd, MAX_WASM_INPUT, ZSTD_LEVEL } from "./zstd.js"

/** A thread takes longer to start than fewer bytes take to compress. */
const MIN_INPUT = 2 * 2 ** 20

const threadSource = `
  const { parentPort, workerData: { library, bytes } } = require("node:worker_threads")
  const zstd = require(library)
  zstd.init().then(() => {
    const frame = zstd.compressUsingDict(zstd.createCCtx(), bytes, new Uint8Array(), ${ZSTD_LEVEL})
    parentPort.postMessage(frame, [frame.buffer])
  })
`

const inThread: CompressAside = async (bytes) => {
  const workerData = { library: createRequire(import.meta.url).resolve("@bokuweb/zstd-wasm"), bytes }
  const [frame] = await once(new Worker(threadSource, { eval: true, workerData, execArgv: [], env: {} }), "message")
  return frame as Uint8Array
}

const here: CompressAside = async (bytes) => (await loadWasmZstd())(bytes)

/** For a Node with no zstd of its own. In a bundle, or where threads are forbidden, the work is done here after all. */
export const wasmZstdAside: CompressAside = (bytes) =>
  bytes.length < MIN_INPUT || bytes.length > MAX_WASM_INPUT ? here(bytes) : inThread(bytes).catch(() => here(bytes))
