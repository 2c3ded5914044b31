/** A commit lands when its key changes. Readers and recovery both classify a journal by that, so they always agree. */
import * as Effect from "effect/Effect"
import type { FileState } from "../calls/FileState.js"
import { crc32 } from "../disk/crc32.js"
import type { Disk } from "../disk/Disk.js"
import type { DiskError } from "../disk/failure.js"
import { stagedOf } from "../disk/names.js"
import { type CompanionChange, type Fingerprint, fingerprintWindow, type Journal, sameFingerprint } from "./Journal.js"

/**
 * - `pending`: the key is as it was, but for a torn part of what was being appended.
 * - `landed`: the key is as the commit meant to leave it.
 * - `overtaken`: someone who knows no journal, such as Mercurial, has changed the key since. Nothing may be cut.
 */
export type CommitStatus = "pending" | "landed" | "overtaken"

export const fingerprintOf = (disk: Disk, file: string, size: number): Effect.Effect<Fingerprint, DiskError> =>
  Effect.map(disk.read(file, { start: Math.max(0, size - fingerprintWindow), end: size }), (bytes) => ({
    size,
    crc: crc32(bytes ?? new Uint8Array())
  }))

const startsWith = (
  disk: Disk,
  file: string,
  state: FileState,
  fingerprint: Fingerprint
): Effect.Effect<boolean, DiskError> =>
  state.size < fingerprint.size
    ? Effect.succeed(false)
    : Effect.map(fingerprintOf(disk, file, fingerprint.size), (found) => sameFingerprint(found, fingerprint))

/** Classifies a journal's commit. `state` is that of the key. */
export const classify = Effect.fnUntraced(function* (disk: Disk, { key, appended }: Journal, state?: FileState) {
  let status: CommitStatus = "overtaken"
  if (key.change === "swap") {
    const fingerprint = state ? yield* fingerprintOf(disk, key.file, state.size) : null
    const [isOld, isNew] = [sameFingerprint(fingerprint, key.before), sameFingerprint(fingerprint, key.after)]
    if (isOld && isNew) status = (yield* disk.stat(stagedOf(key.file, 0))) ? "pending" : "landed"
    else if (isOld || isNew) status = isOld ? "pending" : "landed"
  } else if (state && state.size <= key.before.size + appended.length) {
    if (!(yield* startsWith(disk, key.file, state, key.before))) return status
    const tail = yield* disk.read(key.file, { start: key.before.size, end: state.size })
    if (tail?.length === appended.length && tail.every((byte, i) => byte === appended[i])) status = "landed"
    // After a loss of power, blocks that were never written read as zeros.
    else if (tail?.every((byte, i) => byte === appended[i] || byte === 0)) status = "pending"
  }
  return status
})

/** Whether a companion holds nothing but what its change accounts for. Only then may it be cut or removed. */
export const isAccountedFor = (
  disk: Disk,
  companion: CompanionChange,
  state: FileState
): Effect.Effect<boolean, DiskError> => {
  const fingerprint = companion.change === "swap" ? companion.after : companion.before
  const limit = companion.change === "grow" ? (companion.limit ?? Infinity) : fingerprint.size
  return state.size > limit ? Effect.succeed(false) : startsWith(disk, companion.file, state, fingerprint)
}
