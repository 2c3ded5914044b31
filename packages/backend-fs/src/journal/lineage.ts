/**
 * Mercurial strips in place, so a file can keep its identity and still lose bytes. To tell this store's appends from
 * that without reading a large revlog again, writers record the first and last version of each unbroken run of appends.
 * The record is only a hint: without one, each version is its own lineage.
 */
import type { Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { OpenFile } from "../calls/Calls.js"
import { type FileState, versionOf } from "../calls/FileState.js"
import { copyAttributes } from "../disk/attributes.js"
import type { Disk } from "../disk/Disk.js"
import { lineageNoteOf } from "../disk/names.js"
import type { Journal } from "./Journal.js"

export interface Run {
  readonly first: string
  readonly last: string
}

/** Reading a smaller key again costs less than keeping the record. */
export const minNotedKey = 2 ** 18
/** The same for the companions of a key that each commit replaces. */
export const minNotedCompanion = 2 ** 20

/** The record has a fixed size, so that one write replaces all of it. */
const noteSize = 192

export const readRun = Effect.fnUntraced(
  function* (disk: Disk, key: string) {
    const file = lineageNoteOf(key)
    const isThere = (yield* disk.stat(file))?.size === noteSize
    const bytes = isThere ? yield* disk.read(file, { start: 0, end: noteSize }) : undefined
    const match = /^revlog lineage 1 (\S+) (\S+) *\n$/.exec(new TextDecoder().decode(bytes))
    return match ? { first: match[1]!, last: match[2]! } : undefined
  },
  Effect.orElseSucceed((): Run | undefined => undefined)
)

/** Whether the commit takes nothing from any companion, and is more than a new key. */
export const continuesRun = ({ key, companions }: Journal): boolean =>
  companions.every(({ change }) => change === "grow") &&
  (key.change === "grow" || (companions.length > 0 && key.before !== null && key.after !== null))

export const isWorthNoting = ({ key, companions }: Journal): boolean =>
  key.change === "grow"
    ? key.before.size >= minNotedKey
    : companions.some(({ before }) => (before?.size ?? 0) >= minNotedCompanion)

/**
 * Writes the record without an fsync. An old record that survives a crash is still true of the versions that it names.
 */
const writeRun = Effect.fnUntraced(function* (disk: Disk, key: string, state: FileState, { first, last }: Run) {
  const file = lineageNoteOf(key)
  const bytes = new TextEncoder().encode(`${`revlog lineage 1 ${first} ${last}`.padEnd(noteSize - 1)}\n`)
  const old = (yield* disk.linkTarget(file)) === undefined ? yield* disk.stat(file) : undefined
  const isReusable = old?.size === noteSize && old.mode === state.mode && !old.isShared
  if (!isReusable) yield* disk.unlink(file)
  const fill = (handle: OpenFile) =>
    disk.at(file, (path) =>
      Effect.andThen(isReusable ? Effect.void : copyAttributes(disk, path, state), handle.write(bytes))
    )
  yield* disk.using(file, isReusable ? "r+" : "wx", fill, state.mode)
})

/** Notes that the key's new `state` has the lineage of `old`, and gives that. */
export const extendRun = Effect.fnUntraced(function* (disk: Disk, old: Snapshot, state: FileState) {
  const { key, version, lineage = version } = old
  const run = lineage === version ? yield* readRun(disk, key) : undefined
  const first = run?.last === version ? run.first : lineage
  yield* Effect.ignore(writeRun(disk, key, state, { first, last: versionOf(state) }))
  return first
})
