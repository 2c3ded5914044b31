import { noBytes } from "../../kernel/bytes/bytes.js"
import type { Platform } from "../Platform.js"

/** pako expands all that it is given at once, which can be a thousand times as much. */
const inflatedAtOnce = 2 ** 12

export const openInflater: Platform["openInflater"] = async () => {
  const made: Array<Uint8Array> = []
  const stream = new (await import("pako")).Inflate({ windowBits: 15 })
  stream.onData = (bytes) => void made.push(bytes)
  let input = noBytes
  return {
    write: (bytes) => void (input = bytes),
    read: () => {
      for (; made.length === 0 && input.length > 0 && !stream.ended; input = input.subarray(inflatedAtOnce))
        stream.push(input.subarray(0, inflatedAtOnce))
      return stream.err ? Promise.reject(new Error(stream.msg)) : Promise.resolve(made.shift())
    },
    hasEnded: () => stream.ended,
    close: () => {}
  }
}

export const openDeflater: Platform["openDeflater"] = async (level) => {
  const made: Array<Uint8Array> = []
  const stream = new (await import("pako")).Deflate({ level: level as 6 })
  stream.onData = (bytes) => void made.push(bytes)
  return {
    push: (bytes) => (stream.push(bytes ?? noBytes, !bytes), Promise.resolve(made.splice(0))),
    close: () => {}
  }
}
