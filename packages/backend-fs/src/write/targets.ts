import { Conflict, type Edit, type Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type FileState, versionOf } from "../calls/FileState.js"
import { attributesFrom, type FileAttributes } from "../disk/attributes.js"
import type { Disk } from "../disk/Disk.js"
import { folderOf } from "../disk/names.js"
import { companionsOf } from "../read/FileSnapshot.js"
import type { Target } from "./stage.js"

/** Where a new key's attributes come from: the file `permissionsFrom`, else its folder, whose state may be known. */
interface AttributeSources {
  readonly permissionsFrom?: string | undefined
  readonly folder?: FileState | undefined
}

const attributesOfNewKey = Effect.fnUntraced(function* (
  disk: Disk,
  key: string,
  { permissionsFrom, folder: known }: AttributeSources
) {
  const state =
    permissionsFrom === undefined
      ? undefined
      : yield* Effect.andThen(disk.check(permissionsFrom), disk.stat(permissionsFrom))
  if (state) return { mode: state.mode, owner: state.owner } satisfies FileAttributes
  const folder = known ?? (yield* disk.at(folderOf(key), disk.calls.stat))
  // The lock is in this folder, so it is missing only if someone has just removed it.
  return folder ? attributesFrom(folder, "file") : yield* new Conflict({ key })
})

/**
 * Lists the files that the edits name, the key first. Fails with `Conflict` if any file that the snapshot has seen has
 * changed.
 */
export const targetsOf = Effect.fnUntraced(function* <E>(
  disk: Disk,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  sources: AttributeSources
) {
  const { key } = snapshot
  const named = yield* disk.lstat(key)
  if (versionOf(named.state) !== snapshot.version) return yield* new Conflict({ key })
  const found = new Map([[key, named]])
  for (const [file, seen] of companionsOf(snapshot)) {
    found.set(file, yield* disk.lstat(file))
    if (found.get(file)!.state?.size !== seen?.size) return yield* new Conflict({ key })
  }
  const keyAttributes = named.state ?? (yield* attributesOfNewKey(disk, key, sources))
  const targets: Array<Target<E>> = []
  for (const file of new Set([key, ...edits.map(({ file }) => file)])) {
    const own = edits.filter((edit) => edit.file === file)
    const { state, link } = found.get(file) ?? (yield* disk.lstat(file))
    targets.push({ file, state, link, attributes: state ?? keyAttributes, edits: own })
  }
  return targets as [Target<E>, ...Array<Target<E>>]
})
