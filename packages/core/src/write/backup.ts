import * as Effect from "effect/Effect"
import type { ByteRange } from "../bytes/ByteRange.js"
import { randomHex } from "../bytes/bytes.js"
import { PARTS } from "../format/docket.js"
import type { Repaired } from "../revlog/api.js"
import { type Extent, sizesOf } from "../storage/Container.js"
import { inPieces } from "../storage/fetch.js"
import type { View } from "../storage/History.js"
import { Edit } from "../store/Edit.js"
import { commitEdits, openSnapshot, readRange } from "../store/instrument.js"
import { type CommitError, Conflict } from "../store/StoreError.js"

export interface Tail extends ByteRange {
  readonly file: string
}

/** The bytes of the files that lie beyond `extent`. */
export const tailsBeyond = ({ container, found }: View, extent: Extent): Array<Tail> => {
  const sizes = sizesOf(container, extent)
  return PARTS.map((part) => ({ file: container.files[part]!, start: sizes[part], end: found[part] ?? 0 })).filter(
    ({ start, end }) => end > start
  )
}

/** Commits each tail as a key of its own, beside its file. */
export const saveTails = (view: View, tails: ReadonlyArray<Tail>): Effect.Effect<Repaired["saved"], CommitError> => {
  const { store, key } = view.history.settings
  const save = Effect.fnUntraced(function* ({ file, start, end }: Tail) {
    const backup = `${file}.cut-${start}-${randomHex(8)}`
    const bytes = inPieces({ start, end }, (piece) => readRange(view.snapshot, file, piece))
    yield* commitEdits(store, yield* openSnapshot(store, backup), [Edit.append(backup, bytes)])
    return { file, offset: start, size: end - start, backup }
  })
  return Effect.catchTag(Effect.forEach(tails, save), "StaleSnapshot", () => new Conflict({ key }))
}
