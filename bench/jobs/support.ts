import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { FsStore } from "@revlog/backend-fs"
import type { ByteStore } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"

/** With syncing on, as it is by default. */
export const onDisk = (root: string): Layer.Layer<ByteStore> =>
  Layer.provide(FsStore.layer({ root }), Layer.merge(NodeFileSystem.layer, NodePath.layer))

/** In milliseconds. */
export const timed = <E, R>(work: Effect.Effect<unknown, E, R>): Effect.Effect<number, E, R> =>
  Effect.suspend(() => {
    const start = performance.now()
    return Effect.map(work, () => performance.now() - start)
  })

export const upTo = (length: number): Array<number> => Array.from({ length }, (_, i) => i)

/** The most that this process has held so far, in bytes. */
export const peakMemory = (): number => process.resourceUsage().maxRSS * 1024

/** What is still in use after a collection, in the heap and in buffers. */
export const heldBytes = (): number => {
  setFlagsFromString("--expose-gc")
  const collect = runInNewContext("gc") as () => void
  // The second one waits until the first has freed its buffers.
  collect()
  collect()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return heapUsed + arrayBuffers
}

/** The longest that a timer waits while `work` runs. */
export const longestStall = <E, R>(work: Effect.Effect<unknown, E, R>): Effect.Effect<number, E, R> =>
  Effect.suspend(() => {
    let [last, longest] = [performance.now(), 0]
    const timer = setInterval(() => {
      longest = Math.max(longest, performance.now() - last)
      last = performance.now()
    }, 1)
    const stop = Effect.sync(() => clearInterval(timer))
    return Effect.map(Effect.ensuring(work, stop), () => Math.max(longest, performance.now() - last))
  })
