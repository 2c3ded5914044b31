import * as Effect from "effect/Effect"
import type { Disk } from "../disk/Disk.js"
import { type FileState, stateOf, versionOf } from "../disk/FileState.js"

/** A key that is committed as it is, and all its bytes. */
export interface Loaded {
  readonly state: FileState
  readonly bytes: Uint8Array
}

const maxSize = 2 ** 18
const maxCount = 100_000

/**
 * Small keys that `list` saw, and then found no journal for. That is most of the work of opening them, and whoever
 * lists a store mostly goes on to read it: this takes two calls a key where there would be seven.
 */
export class Sightings {
  private readonly versions = new Map<string, string>()

  constructor(private readonly disk: Disk) {}

  add(key: string, state: FileState): void {
    if (this.versions.size >= maxCount) this.versions.clear()
    if (state.size <= maxSize) this.versions.set(key, versionOf(state))
  }

  /** Uses up the sighting of `key`. Gives `undefined` if there was none, or if anything has changed. */
  load(key: string): Effect.Effect<Loaded | undefined> {
    const version = this.versions.get(key)
    if (!this.versions.delete(key)) return Effect.succeed(undefined)
    const [{ fs }, path] = [this.disk, this.disk.pathOf(key)]
    return Effect.zipWith(fs.readFile(path), fs.stat(path), (bytes, info) => {
      const state = stateOf(info)
      return versionOf(state) === version && bytes.length === state.size ? { state, bytes } : undefined
    }).pipe(Effect.orElseSucceed(() => undefined))
  }
}
