import type { StoreError } from "@revlog/core"
import { lengthOf, sliceExtents } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { isInMemory, joined, noContent, truncated } from "../packs/Content.js"
import { randomId } from "../packs/packNames.js"
import type { KeyChange } from "../packs/Spool.js"
import type { PackedFiles } from "./PackedFiles.js"
import type { State } from "./State.js"

export interface Applied {
  readonly state: State
  /** The names of the packs that it is the first to refer to. */
  readonly linked: ReadonlySet<string>
}

/** The state that has a transaction's changes. They were made on the versions that `state` has. */
export const applyChanges = Effect.fnUntraced(function* (
  files: PackedFiles,
  state: State,
  changes: ReadonlyMap<string, KeyChange>
): Effect.fn.Return<Applied, StoreError> {
  const [table, linked] = [new Map(state.table), new Set<string>()]
  const released = new Set(state.sinceBase.released)
  let { releasedBytes } = state.sinceBase

  for (const [key, { base, version, generation, files: edited }] of changes) {
    const old = base.version === "" ? undefined : yield* files.tables.find(state, files.nameOf(key))
    const contents = new Map(old?.files)
    for (const [file, change] of edited) {
      const name = files.nameOf(file)
      const before = contents.get(name) ?? noContent
      const lost = sliceExtents(before.extents, change?.kept ?? 0, Infinity).filter((it) => !isInMemory(it))
      for (const { pack } of lost) if (pack.name !== state.recent?.pack.name) released.add(pack.name)
      releasedBytes += lengthOf(lost)
      for (const extent of change?.added.extents ?? []) if (!isInMemory(extent)) linked.add(extent.pack.name)
      if (change) contents.set(name, joined(truncated(before, change.kept), change.added))
      else contents.delete(name)
    }
    table.set(files.nameOf(key), { version, generation, files: contents })
  }
  const sinceBase = { linked: state.sinceBase.linked + linked.size, released: [...released], releasedBytes }
  return { state: { ...state, table, sinceBase, contentId: randomId() }, linked }
})
