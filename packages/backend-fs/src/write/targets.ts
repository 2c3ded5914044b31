import { Conflict, type Edit, type Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type FileState, versionOf } from "../calls/FileState.js"
import type { Disk } from "../disk/Disk.js"
import { folderOf } from "../disk/names.js"
import { type Model, modelFrom } from "../disk/ownership.js"
import { companionsOf } from "../read/FileSnapshot.js"
import type { Target } from "./stage.js"

const modelOfNewKey = Effect.fnUntraced(function* (disk: Disk, key: string, like: string | undefined) {
  const state = like === undefined ? undefined : yield* Effect.andThen(disk.check(like), disk.stat(like))
  if (state) return { mode: state.mode, owner: state.owner } satisfies Model
  const folder = yield* disk.at(folderOf(key), disk.calls.stat)
  // The lock lies in it, so it is missing only if someone has just removed it.
  return folder ? modelFrom(folder, "file") : yield* new Conflict({ key })
})

/** The files that the edits name, the key first. Fails unless all that the snapshot has seen is still so. */
export const targetsOf = Effect.fnUntraced(function* <E>(
  disk: Disk,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  like: string | undefined
) {
  const { key } = snapshot
  const states = new Map<string, FileState | undefined>([[key, yield* disk.stat(key)]])
  if (versionOf(states.get(key)) !== snapshot.version) return yield* new Conflict({ key })
  for (const [file, seen] of companionsOf(snapshot)) {
    states.set(file, yield* disk.stat(file))
    if (states.get(file)?.size !== seen?.size) return yield* new Conflict({ key })
  }
  const keyModel = states.get(key) ?? (yield* modelOfNewKey(disk, key, like))
  const targets: Array<Target<E>> = []
  for (const file of new Set([key, ...edits.map(({ file }) => file)])) {
    const own = edits.filter((edit) => edit.file === file)
    const state = states.has(file) ? states.get(file) : yield* disk.stat(file)
    targets.push({ file, state, model: state ?? keyModel, edits: own })
  }
  return targets as [Target<E>, ...Array<Target<E>>]
})
