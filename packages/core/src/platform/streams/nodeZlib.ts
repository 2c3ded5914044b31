import { finished } from "node:stream/promises"
import { createDeflate, createInflate } from "node:zlib"
import { toUint8Array } from "uint8array-extras"
import type { Platform } from "../Platform.js"

/** Each output chunk costs a round trip to the thread pool. */
const chunkSize = 2 ** 17

/** The stream is read in paused mode, so that it expands no further than it is read. */
export const openInflater: Platform["openInflater"] = () => {
  const stream = createInflate({ chunkSize })
  let [isWorking, isOver, given] = [false, false, 0]
  let wake = (): void => {}
  stream.on("readable", () => wake()).on("error", () => wake())
  stream.on("end", () => ((isOver = true), wake()))
  return Promise.resolve({
    write: (bytes) => {
      ;[isWorking, given] = [true, given + bytes.length]
      if (bytes.length > 0) stream.write(bytes, () => ((isWorking = false), wake()))
      else stream.end()
    },
    read: async () => {
      for (;;) {
        if (stream.errored) throw stream.errored
        const bytes = stream.read() as Buffer | null
        if (bytes) return toUint8Array(bytes)
        if (!isWorking || isOver) return undefined
        await new Promise<void>((resume) => (wake = resume))
      }
    },
    hasEnded: () => isOver || stream.bytesWritten < given,
    close: () => void stream.destroy()
  })
}

export const openDeflater: Platform["openDeflater"] = (level) => {
  const stream = createDeflate({ level, chunkSize })
  const made: Array<Uint8Array> = []
  stream.on("data", (bytes: Buffer) => made.push(toUint8Array(bytes)))
  return Promise.resolve({
    push: async (bytes) => {
      await (bytes ? new Promise((resume) => stream.write(bytes, resume)) : finished(stream.end()))
      return made.splice(0)
    },
    close: () => void stream.destroy()
  })
}
