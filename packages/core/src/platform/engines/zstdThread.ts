import { once } from "node:events"
import { createRequire } from "node:module"
import { setImmediate } from "node:timers/promises"
import { Worker } from "node:worker_threads"
import { COPIED_AT_ONCE } from "../../kernel/bytes/bytes.js"
import type { CompressAsync } from "../../kernel/chunk/EngineSet.js"
import { loadWasmZstd, MAX_WASM_INPUT, ZSTD_LEVEL } from "./zstd.js"

/** A smaller input is compressed in less time than a thread takes to start. */
const MIN_INPUT = 2 * 2 ** 20

const threadSource = `
  const { parentPort, workerData: { library, bytes } } = require("node:worker_threads")
  const zstd = require(library)
  zstd.init().then(() => {
    const frame = zstd.compressUsingDict(zstd.createCCtx(), bytes, new Uint8Array(), ${ZSTD_LEVEL})
    parentPort.postMessage(frame, [frame.buffer])
  })
`

/** Copies the input in pieces for transfer to the thread, since cloning it at once would block the event loop. */
const copyInPieces = async (bytes: Uint8Array): Promise<Uint8Array<ArrayBuffer>> => {
  const copy = new Uint8Array(bytes.length)
  for (let at = 0; at < bytes.length; at += COPIED_AT_ONCE) {
    copy.set(bytes.subarray(at, at + COPIED_AT_ONCE), at)
    await setImmediate()
  }
  return copy
}

const inThread: CompressAsync = async (input) => {
  const bytes = await copyInPieces(input)
  const workerData = { library: createRequire(import.meta.url).resolve("@bokuweb/zstd-wasm"), bytes }
  const [frame] = await once(
    new Worker(threadSource, { eval: true, workerData, transferList: [bytes.buffer], execArgv: [], env: {} }),
    "message"
  )
  return frame as Uint8Array
}

const here: CompressAsync = async (bytes) => (await loadWasmZstd())(bytes)

/**
 * Compresses on a thread, for a Node without native zstd. In a bundle, or where threads are forbidden, it runs on the
 * main thread.
 */
export const wasmZstdAsync: CompressAsync = (bytes) =>
  bytes.length < MIN_INPUT || bytes.length > MAX_WASM_INPUT ? here(bytes) : inThread(bytes).catch(() => here(bytes))
