import { callback } from "#effect"
import { failedCall } from "#effect/platform"
import * as Effect from "effect/Effect"
import * as fs from "node:fs"
import type { Call, OpenFile } from "./Calls.js"
import { maxTransfer } from "./platformCalls.js"
import { type Done, syncFolder } from "./syncFolder.js"

/** A larger write could have to wait for the disk. */
const maxBlockingWrite = 2 ** 18

/** Makes a call in Node's thread pool. */
export const inThreadPool = (method: string, path: string, start: (done: Done) => void): Call =>
  callback((resume) => start((error) => resume(error ? Effect.fail(failedCall(method, path, error)) : Effect.void)))

/** A Node file descriptor. Short writes block; whatever may wait for the disk runs in the thread pool. */
export class NodeFile implements OpenFile {
  /** `null` until the first seek, so that the system's own position is used. */
  private position: number | null = null

  constructor(
    private readonly path: string,
    private readonly descriptor: number
  ) {}

  seek(position: number): Call {
    return Effect.sync(() => void (this.position = position))
  }

  write(bytes: Uint8Array): Call {
    const { descriptor } = this
    let written = 0
    const rest = () => [bytes, written, Math.min(bytes.length - written, maxTransfer), this.position] as const
    const advance = (count: number): void => {
      written += count
      if (this.position !== null) this.position += count
    }
    const writeRest = (done: Done): void =>
      fs.write(descriptor, ...rest(), (error, count) => {
        if (error) return done(error)
        advance(count)
        return written < bytes.length ? writeRest(done) : done(null)
      })
    if (bytes.length > maxBlockingWrite) return inThreadPool("write", this.path, writeRest)
    return this.blocking("write", () => {
      while (written < bytes.length) advance(fs.writeSync(descriptor, ...rest()))
    })
  }

  truncate(size: number): Call {
    return inThreadPool("truncate", this.path, (done) => fs.ftruncate(this.descriptor, size, done))
  }

  get size(): Call<number> {
    return this.blocking("stat", () => fs.fstatSync(this.descriptor).size)
  }

  get sync(): Call {
    return inThreadPool("sync", this.path, (done) => fs.fsync(this.descriptor, done))
  }

  /** Syncs both concurrently, since one commit of the file system's journal usually serves both. */
  syncWithFolder(folder: string): Call {
    return inThreadPool("sync", this.path, (done) => {
      const errors: Array<Error | null> = []
      const note: Done = (error) => void (errors.push(error) === 2 && done(errors[0] ?? error))
      fs.fsync(this.descriptor, note)
      syncFolder(folder, note)
    })
  }

  get close(): Effect.Effect<void> {
    return Effect.sync(() => fs.closeSync(this.descriptor))
  }

  private blocking<A>(method: string, call: () => A): Call<A> {
    return Effect.try({ try: call, catch: (error) => failedCall(method, this.path, error) })
  }
}
