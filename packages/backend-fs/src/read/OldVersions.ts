import type { FileState } from "../calls/FileState.js"

/** A committed state of a key, with its lineage. */
export interface OldVersion {
  readonly state: FileState
  readonly lineage: string | undefined
}

const maxKeys = 10_000

/**
 * File times advance in ticks, of at most 16 ms, or of 2 seconds where they are whole seconds. Within the tick of its last
 * write, another program could change a file in place and leave its version as it was. Git calls such a file "racily clean".
 */
const isOld = ({ modified }: FileState, now: number): boolean => now - modified > (modified % 1000 === 0 ? 3000 : 50)

/** The committed versions that were too old to stand for other bytes when they were seen. One `stat` shows whether a key still has its own. */
export class OldVersions {
  private readonly versions = new Map<string, OldVersion>()

  get(key: string): OldVersion | undefined {
    return this.versions.get(key)
  }

  /** Notes what was read from the time `start` on, and returns whether it is old. */
  note(key: string, state: FileState | undefined, lineage: string | undefined, start: number): boolean {
    this.versions.delete(key)
    if (!state || !isOld(state, start)) return false
    if (this.versions.size >= maxKeys) this.versions.clear()
    this.versions.set(key, { state, lineage })
    return true
  }
}
